import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Fact, SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { startDemoChain } from '../../src/networks/powerloom/demo/demo-chain.js';
import { DEMO_CHAIN_ID } from '../../src/simulator/chain-id.js';
import { MAINNET_DENSITY, Scenario, STRANGER } from '../../src/networks/powerloom/demo/scenario.js';
import { rpcClient } from '../support/json-rpc.js';

function factsOf(chain: SimulatedChain) {
  const all = chain.history();
  const of = <Kind extends Fact['kind']>(kind: Kind) =>
    all.filter((fact): fact is Fact & { kind: Kind } => fact.kind === kind);
  const submitted = new Set([...of('submit'), ...of('complete')].map(({ epoch }) => epoch));
  return { all, of, missed: of('release').map(({ epoch }) => !submitted.has(epoch)) };
}

const repeats = (values: unknown[]) => new Set(values).size < values.length;
const steps = (values: number[]) => values.slice(1).map((value, index) => value - values[index]!);

/** Holds a chain to the rules that the real contracts enforce. */
function expectLawful(chain: SimulatedChain) {
  const { all, of } = factsOf(chain);
  expect(of('startDay').map(({ day }) => day)).toEqual(of('startDay').map((_, index) => index + 2));
  expect(of('mint').map(({ node }) => node)).toEqual(of('mint').map((_, index) => index + 1));
  expect(Math.min(...steps(of('release').map(({ epoch }) => epoch)))).toBe(1);
  expect(repeats(of('burn').map(({ node }) => node))).toBe(false);
  const released = new Set<number>();
  for (const fact of all) {
    if (fact.kind === 'release') released.add(fact.epoch);
    if ('epoch' in fact && !released.has(fact.epoch)) expect.fail(`Epoch ${fact.epoch} was never released`);
    if (fact.kind !== 'claim') continue;
    const { nodes, cooldown } = chain.registryAt(fact.block - 1);
    const node = nodes.get(fact.node)!;
    expect(node).toMatchObject({ claimed: false, owner: fact.owner, stake: fact.amount });
    expect(fact.time - node.burnedOn).toBeGreaterThanOrEqual(cooldown);
  }
}

it('makes the same chain however it is advanced, and another for another seed', () => {
  const whole = new Scenario({ seed: 3, days: 6 }).chain;
  const stepped = new Scenario({ seed: 3, days: 0 });
  stepped.mineEpochs(7);
  stepped.mineDays(2);
  stepped.chain.setHead(5);
  stepped.mineTo(whole.tip);

  expect(stepped.chain.history({ to: whole.tip })).toEqual(whole.history());
  expect(new Scenario({ seed: 4 }).chain.hashOf(0)).not.toBe(whole.hashOf(0));
});

it('goes on lawfully along another branch, wherever it is rewound to', () => {
  const { tip } = new Scenario().chain;
  for (let kept = 0; kept < tip - 20; kept += 7) {
    const scenario = new Scenario();
    const { chain } = scenario;
    const senders = () => chain.history({ from: kept + 1, to: tip }).map(({ sender }) => sender);
    const before = { facts: chain.history({ to: kept }), senders: senders() };
    chain.rewind(kept);
    scenario.mineTo(tip);

    expect(chain.history({ to: kept })).toEqual(before.facts);
    expect(senders()).not.toEqual(before.senders);
    expectLawful(chain);
  }
});

describe.each([1, 2, 3, 4, 5])('five days of twenty epochs, with seed %i', (seed) => {
  const { chain } = new Scenario({ seed });
  const { of, missed } = factsOf(chain);
  const epochs = (kind: 'release' | 'assign' | 'submit' | 'complete') => of(kind).map(({ epoch }) => epoch);

  it('have every kind of odd epoch', () => {
    const releasedAt = new Map(of('release').map(({ epoch, time }) => [epoch, time]));
    expect(missed).toContain(true);
    expect(repeats(epochs('assign'))).toBe(true);
    expect(repeats(epochs('submit'))).toBe(true);
    expect(epochs('complete').some((epoch) => !epochs('submit').includes(epoch))).toBe(true);
    expect(epochs('submit').some((epoch) => !epochs('complete').includes(epoch))).toBe(true);
    expect(of('submit').some(({ epoch, time }) => time - releasedAt.get(epoch)! > 180)).toBe(true);
    expect(Math.max(...steps(epochs('release')))).toBeGreaterThan(1);
    expect(of('otherMarket')).not.toEqual([]);
  });

  it('have irregular days, one with a batch before its event', () => {
    expect(of('startDay')).toHaveLength(5);
    expect(new Set(steps(of('startDay').map(({ time }) => time))).size).toBeGreaterThan(1);
    const early = of('submit').filter((batch) =>
      of('startDay').some(({ block, logIndex }) => block === batch.block && batch.logIndex < logIndex),
    );
    expect(early).not.toEqual([]);
  });

  it('have a registry with a history', () => {
    const senders = of('submit').map(({ sender }) => sender);
    expect(senders).toContain(STRANGER);
    expect(senders).toContain(of('placeSigner')[0]!.signer);
    expect(repeats(of('mint').map(({ owner }) => owner))).toBe(true);
    expect(repeats(of('addSigner').map(({ signer }) => signer))).toBe(true);
    expect(new Set(of('assign').map(({ validatorCount }) => validatorCount)).size).toBeGreaterThan(1);
    expect(of('configure').map(({ name }) => name)).toEqual(['NodePrice', 'ValidatorTokenClaimCooldown']);
    expect([of('burn').length, of('claim').length, of('claimRewards').length]).toEqual([2, 1, 2]);
  });
});

it('stays lively for a month of short days', () => {
  const { chain } = new Scenario({ days: 30, epochsPerDay: 300, nodes: 7 });
  const { of, missed } = factsOf(chain);
  const share = missed.filter(Boolean).length / missed.length;
  const { signer } = of('placeSigner')[0]!;
  const byNodeTwo = of('submit').filter(({ sender }) => sender === signer);

  expectLawful(chain);
  expect(share).toBeGreaterThan(0.015);
  expect(share).toBeLessThan(0.035);
  expect(
    missed
      .map(Number)
      .join('')
      .match(/1{30,}/g),
  ).toHaveLength(3);
  expect(Math.max(...steps(byNodeTwo.map(({ time }) => time)))).toBeGreaterThan(3600);
  expect(of('claim').length).toBeGreaterThan(3);
});

it("has mainnet's blocks and logs for each epoch at mainnet's density", () => {
  const { chain } = new Scenario({ ...MAINNET_DENSITY, days: 0 });
  const { all, of } = factsOf(chain);
  const days = of('release').length / 7200;
  expect((chain.tip - 3_500_000) / days / 100_000).toBeCloseTo(1, 1);
  expect(all.length / days / 28_000).toBeCloseTo(1, 1);
});

it('runs the demo on, and resumes it with the same blocks', async () => {
  async function start(resumeAt = 0) {
    const demo = await startDemoChain({ days: 1, epochsPerDay: 40, daySeconds: 1, resumeAt });
    onTestFinished(demo.close);
    return rpcClient(demo.url);
  }
  const first = await start();
  const began = Number(await first('eth_blockNumber'));
  await vi.waitUntil(async () => Number(await first('eth_blockNumber')) > began + 100, 60_000);
  const head = await first<{ number: string }>('eth_getBlockByNumber', 'latest', true);

  const second = await start(Number(head.number));
  expect(await second('eth_getBlockByNumber', head.number, true)).toEqual(head);
  expect(Number(await second('eth_chainId'))).toBe(DEMO_CHAIN_ID);
});
