import { describe, expect, it, onTestFinished } from 'vitest';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import powerloomNetwork from '../../mappings/powerloom/network.js';
import { bloomTest } from '../../src/chain/bloom.js';
import { Chain } from '../../src/chain/chain.js';
import { blockRequest } from '../../src/chain/requests.js';
import type { BlockTag } from '../../src/chain/types.js';
import { ViewReader } from '../../src/chain/views.js';
import { findContracts } from '../../src/indexer/deployment.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { ADDRESSES, TOKEN } from '../../src/networks/powerloom/demo/deployment.js';
import type { Call } from '../../src/simulator/rpc/json-rpc.js';
import { connect } from '../rpc/scripted-server.js';
import { deployPowerloom, startAnvil } from '../support/anvil.js';
import type { Faults } from '../support/faulty-endpoint.js';
import { PRUNED_STATE } from '../support/refusals.js';
import { address, busyChain, open, QUERY } from './simulated.js';

const [OWNER, SIGNER] = [address(0xabc), address(0xdef)];
const value = <T>(value: T) => ({ kind: 'value', value });

const find = (chain: Chain, contracts: Record<string, string>) =>
  findContracts(chain, powerloomNetwork, { chainId: 1, isSimulated: true, contracts });
const resolveAddresses = async (chain: Chain, given: Record<string, string>) =>
  (await find(chain, given)).contracts;

/** Reads a view of the registry at an address: its inputs, and then the block. */
function registryAt(chain: Chain, validatorState: string) {
  const reader = new ViewReader(chain, { validatorState });
  return (view: keyof typeof ValidatorState.views, ...rest: unknown[]) =>
    reader.at(() => rest.at(-1) as BlockTag).attempt(ValidatorState, view, ...(rest.slice(0, -1) as []));
}

describe('blocks', () => {
  it('are read by number and tag, and are null past the head', async () => {
    const simulated = busyChain(10, new SimulatedChain({ finalityDepth: 20 }));
    const { chain } = await open(simulated);
    const [hash, parentHash] = [simulated.hashOf(50), simulated.hashOf(49)];
    expect(await chain.head()).toEqual({ number: 50, hash, parentHash, timestamp: simulated.time });
    expect(await chain.header(49)).toMatchObject({ hash: parentHash });
    expect(await chain.header(51)).toBeNull();
    expect(await chain.finalized()).toMatchObject({ number: 30 });
  });

  it.each<[string, Faults]>([
    ['has no finality data', { finalityDepth: null }],
    [
      'answers null',
      { intercept: ({ params }) => (params[0] === 'finalized' ? { result: null } : undefined) },
    ],
    [
      'does not know the tag',
      {
        intercept: ({ params }) =>
          params[0] === 'finalized'
            ? { status: 200, code: -32602, message: 'hex string without 0x prefix' }
            : undefined,
      },
    ],
  ])('have no finalized one where the node %s', async (_, faults) => {
    expect(await (await open(busyChain(1), faults)).chain.finalized()).toBeNull();
  });
});

describe('the addresses', () => {
  const { protocolState, dataMarket, assigner } = ADDRESSES;

  it('are found from ProtocolState, also through a node from before the deployment', async () => {
    const simulated = busyChain(10, new SimulatedChain({ deployedAt: 20 }));
    const { chain } = await open(simulated, { lag: { blocks: 50, chance: 0.3 } });
    await expect.poll(async () => (await chain.head()).number, { timeout: 60_000 }).toBe(50);
    for (let time = 0; time < 5; time++)
      expect(await resolveAddresses(chain, { protocolState, dataMarket })).toEqual(ADDRESSES);
    expect((await find(chain, {})).details.deploymentBlockNumber).toMatch(/^\d+$/);
  });

  it.each([
    [
      { protocolState: OWNER },
      `There is no contract at ${OWNER} on this chain: check --protocol-state and --rpc-url.`,
    ],
    [
      { dataMarket: OWNER },
      `There is no contract at ${OWNER} on this chain: check --data-market and --rpc-url.`,
    ],
    [
      { validatorState: OWNER },
      `There is no contract at ${OWNER} on this chain: check --validator-state and --rpc-url.`,
    ],
    [
      { protocolState: dataMarket },
      `The contract at ${dataMarket} is not a ProtocolState: check --protocol-state.`,
    ],
    [
      { dataMarket: protocolState },
      `The contract at ${protocolState} is not a DataMarket: check --data-market.`,
    ],
    [
      { validatorState: dataMarket },
      `The contract at ${dataMarket} is not a ValidatorState: check --validator-state.`,
    ],
    [
      { validatorState: assigner },
      `The contract at ${assigner} is not a ValidatorState: check --validator-state.`,
    ],
  ])('name the flag at fault: %o', async (wrong, message) => {
    const { chain } = await open(busyChain(1));
    await expect(resolveAddresses(chain, { protocolState, dataMarket, ...wrong })).rejects.toMatchObject({
      name: 'UserError',
      message,
    });
  });
});

describe('the registry', () => {
  async function registryWith(faults: Faults) {
    const simulated = new SimulatedChain({ deployedAt: 5 });
    simulated.skip(9);
    simulated.mine([
      { kind: 'mint', node: 3, owner: OWNER },
      { kind: 'addSigner', node: 3, signer: SIGNER },
    ]);
    simulated.skip(90);
    const opened = await open(simulated, faults);
    return { ...opened, simulated, registry: registryAt(opened.chain, ADDRESSES.validatorState) };
  }

  it('tells a value from no code and from pruned state', async () => {
    const { registry, endpoint } = await registryWith({});
    expect(await registry('signerToNodeId', SIGNER, 10)).toEqual(value(3n));
    expect(await registry('signerToNodeId', SIGNER, 9)).toEqual(value(0n));
    expect(await registry('signerToNodeId', SIGNER, 4)).toEqual({ kind: 'none' });
    endpoint.set({ stateDepth: 20 });
    expect(await registry('signerToNodeId', SIGNER, 10)).toEqual({ kind: 'pruned' });
    expect(await registry('signerToNodeId', SIGNER, 'latest')).toEqual(value(3n));
  });

  it.each([
    ['no bytes', { result: '0x' }],
    ['a missing trie node', PRUNED_STATE],
    ['a missing header', { status: 200, code: -32000, message: 'header not found' }],
  ])('waits for a node that is behind and answers with %s', async (_, answer) => {
    const { registry, endpoint } = await registryWith({});
    let asked = 0;
    endpoint.set({
      intercept: ({ method }: Call) =>
        ++asked > 6 ? undefined : method === 'eth_call' ? answer : { result: null },
    });
    expect(await registry('signerToNodeId', SIGNER, 10)).toEqual(value(3n));
  });

  it('asks in one batch for the views by hash that are wanted together, and again for all but values', async () => {
    const { registry, endpoint, simulated } = await registryWith({});
    const at = (number: number) =>
      registry('signerToNodeId', SIGNER, { number, hash: simulated.hashOf(number) });
    const methods: string[] = [];
    endpoint.set({ intercept: ({ method }: Call) => void methods.push(method) });
    expect(await Promise.all([9, 10, 99].map(at))).toEqual([0n, 3n, 3n].map(value));
    expect(methods).toEqual(['eth_call', 'eth_call', 'eth_call']);

    let asked = 0;
    const behind = [{ result: '0x' }, PRUNED_STATE];
    endpoint.set({ stateDepth: 20, intercept: () => behind[asked++] });
    expect(await Promise.all([97, 98, 11].map(at))).toEqual([value(3n), value(3n), { kind: 'pruned' }]);
  });

  it('does not take the latest state from a node under a head already seen', async () => {
    const { registry, endpoint, chain } = await registryWith({});
    await chain.head();
    let asked = 0;
    endpoint.set({ lag: { blocks: 92 }, intercept: () => void (++asked === 4 && endpoint.heal()) });
    expect(await registry('signerToNodeId', SIGNER, 'latest')).toEqual(value(3n));
  });
});

it('reads views, logs and blooms from a real EVM', async () => {
  const anvil = await startAnvil();
  onTestFinished(anvil.stop);
  const powerloom = await deployPowerloom(anvil);
  await powerloom.mint(3, OWNER);
  await powerloom.setValidator(3, OWNER);
  await powerloom.addSigner(3, SIGNER);
  await powerloom.submit(1, SIGNER);

  const rpc = await connect(anvil.url);
  const chain = new Chain(rpc);
  const { protocolState, dataMarket, validatorState } = powerloom.addresses;
  expect(await resolveAddresses(chain, { protocolState, dataMarket })).toEqual(powerloom.addresses);
  const registry = registryAt(chain, validatorState);
  expect(await registry('nodeInfo', 3, 'latest')).toMatchObject(
    value({
      validatorAddress: OWNER,
      libP2pAddress: expect.any(String),
      nodePrice: 100_000n * TOKEN,
      burnedOn: 0n,
      active: true,
      claimedTokens: false,
    }),
  );
  expect(await registry('getActiveValidatorNodes', 'latest')).toEqual(value([3n]));
  expect(await registry('getAuthorizedSigners', 3, 'latest')).toEqual(
    value(expect.arrayContaining([SIGNER])),
  );
  expect(await registry('validatorTokenClaimCooldown', 'latest')).toEqual(value(604_800n));
  expect(await registry('nodePrice', 'latest')).toEqual(value(100_000n * TOKEN));
  expect(await registry('validatorTokenClaimCooldown', 0)).toEqual({ kind: 'none' });
  expect(await registryAt(chain, dataMarket)('validatorTokenClaimCooldown', 'latest')).toEqual({
    kind: 'none',
  });

  const head = (await chain.head()).number;
  const query = { ...QUERY, addresses: [protocolState], needs: () => ({ transaction: 'sender' as const }) };
  const range = await chain.ranges(query, { from: 0, to: head, head }).next();
  expect(range.value.logs).toMatchObject([{ blockNumber: head, sender: SIGNER }]);
  const blocks = await rpc.all([blockRequest(head - 1), blockRequest(head)]);
  expect(blocks.map(({ bloom }) => bloomTest(query)(bloom))).toEqual([false, true]);
});
