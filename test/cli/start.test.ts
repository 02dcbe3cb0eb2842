import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { deployPowerloom, startAnvil } from '../support/anvil.js';
import { apiClient } from '../support/api.js';
import { eventually, runCli, scratchFolder, startCli } from '../support/cli.js';
import { startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { scratchDatabase } from '../support/tables.js';

async function serving(args: string[], options) {
  // A loaded machine must not fail a query.
  const process = startCli([...args, '--port', '0', '--max-sql-ms', '60000'], options);
  onTestFinished(async () => void (await process.stop()));
  const [, url] = await process.logged(/"url":"(http[^"]+)"/);
  const api = apiClient(url!);
  onTestFinished(api.close);
  return { process, api, ready: () => fetch(`${url}/ready`) };
}

it('indexes anvil, answers over HTTP, tells a subscriber of a new day, and follows a reorganisation', async () => {
  const anvil = await startAnvil();
  onTestFinished(() => anvil.stop());
  const powerloom = await deployPowerloom(anvil);
  const [owner, one, two, silent, stranger] = anvil.accounts.map(({ address }) => address) as string[];
  for (const node of [1, 2, 3]) await powerloom.mint(node, owner!);
  await powerloom.addSigner(1, one!);
  await powerloom.addSigner(2, two!);
  await powerloom.placeSigner(2, silent!);
  for (const [epoch, sender] of [one, two, silent, stranger].entries()) {
    await powerloom.release(epoch + 1);
    await powerloom.assign(epoch + 1, 2);
    await powerloom.submit(epoch + 1, sender!);
  }
  const transactionHash = await powerloom.complete(1, one!);
  await powerloom.otherMarket.submit(1, one!);
  await powerloom.burn(3);

  const { protocolState, dataMarket } = powerloom.addresses;
  const flags = ['--rpc-url', anvil.url, '--protocol-state', protocolState, '--data-market', dataMarket];
  const { api, ready, process } = await serving(
    ['start', ...flags, '--poll-interval', '50'],
    await scratchDatabase(),
  );
  const caughtUp = async () => {
    const { hash } = await anvil.rpc<{ hash: string }>('eth_getBlockByNumber', 'latest', false);
    await eventually(async () =>
      expect((await api.query('{ _meta { block { hash } } }'))._meta.block.hash).toBe(hash),
    );
  };
  await caughtUp();
  expect((await ready()).status).toBe(200);

  const days = api.subscribe('subscription { dayStarted(afterDay: 1) { number isClosed } }');
  await eventually(async () => expect(await api.metric('loomdex_subscribers')).toBe(1));
  await powerloom.startDay(2);
  expect(await days.received(1)).toEqual([{ number: 2, isClosed: false }]);

  const data = await api.query(`{
    day(id: 1) { isClosed epochCount submitted completed activeNodeCount }
    submissions(where: { kind: BATCH }) { signer { id } node { id } epoch { status } }
    completions: submissions(where: { kind: COMPLETION }) { transactionHash }
    nodes { status submitted burnedAt unbondingEndsAt claimableAt rewards { amount } }
    network { chainId isSimulated unbondingPeriod currentDay { number } }
  }`);
  const freeAt = String(Number(data.nodes[2].burnedAt) + 604_800);
  expect(data).toMatchObject({
    day: { isClosed: true, epochCount: 4, submitted: 4, completed: 1, activeNodeCount: 2 },
    submissions: [
      { signer: { id: one }, node: { id: '1' }, epoch: { status: 'COMPLETED' } },
      { signer: { id: two }, node: { id: '2' }, epoch: { status: 'SUBMITTED' } },
      { signer: { id: silent }, node: { id: '2' } },
      { signer: { id: stranger }, node: null },
    ],
    completions: [{ transactionHash }],
    nodes: [
      { submitted: 1, rewards: { amount: '25000000000000000000000' } },
      { submitted: 2, rewards: { amount: '25000000000000000000000' } },
      { status: 'UNBONDING', unbondingEndsAt: freeAt, claimableAt: freeAt, rewards: { amount: '0' } },
    ],
    network: { chainId: 31337, isSimulated: false, unbondingPeriod: '604800', currentDay: { number: 2 } },
  });

  await anvil.rpc('anvil_reorg', 1, []);
  await caughtUp();
  expect(await api.query('{ days { isClosed } }')).toEqual({ days: [{ isClosed: false }] });
  expect(await process.stop('SIGINT')).toMatchObject({ code: 0, stdout: '' });
});

it('goes on serving while the endpoint is down, and says how stale it is', async () => {
  const scenario = new Scenario({ days: 1 });
  const endpoint = await startFaultyEndpoint(scenario.chain);
  onTestFinished(() => endpoint.close());
  const database = await scratchDatabase();
  const { api, ready } = await serving(['start', '--rpc-url', endpoint.url], database);
  await eventually(async () => expect((await ready()).status).toBe(200));
  // An index is ready while it still lacks a few blocks.
  await eventually(async () => expect((await api.query('{ days { id } }')).days).toHaveLength(2));

  const taken = await runCli(['serve', '--port', new URL(api.url).port], database);
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringMatching(/in use.*--port/) });

  endpoint.down();
  await eventually(async () => expect(await (await ready()).json()).toMatchObject({ state: 'stale' }));
  expect((await ready()).status).toBe(503);
  expect((await api.query('{ days { id } }')).days).toHaveLength(2);
  expect((await runCli(['status'], database)).stdout).toMatch(/stale: .* for \d+ seconds\nFailure +\S/);

  scenario.mineDays(1);
  endpoint.up();
  await eventually(async () => expect((await api.query('{ days { id } }')).days).toHaveLength(3));
});

it('runs the demo in a folder of its own, whatever is set for a real chain, and goes on after a restart', async () => {
  const cwd = scratchFolder();
  const env = { DATABASE_URL: 'not used', POWERLOOM_RPC_URL: 'not used', CHAIN_ID: '7869' };
  const run = () => serving(['demo', '--days', '2', '--day-seconds', '5'], { cwd, env });
  const first = await run();
  const [, day] = await first.api
    .subscribe('subscription { dayStarted(afterDay: 2) { number } }')
    .received(2);
  expect(day).toEqual({ number: 4 });
  expect((await runCli(['status', '--data-dir', '.loomdex/demo'], { cwd })).stdout).toContain('(simulated)');
  const beside = await runCli(['status'], { cwd, env: (await scratchDatabase()).env });
  expect(beside.stdout).toContain('unset DATABASE_URL and add --data-dir .loomdex/demo');
  const [, rpcUrl] = await first.process.logged(/--rpc-url (http[^"]+)/);
  const flags = ['--day-end', '1', '--data-dir', '.loomdex/demo', '--rpc-url', rpcUrl!];
  expect((await runCli(['verify', ...flags], { cwd })).stdout).toContain('no differences');
  expect(await first.process.stop()).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('simulated chain'),
  });
  expect(existsSync(join(cwd, '.loomdex/demo'))).toBe(true);

  const { api } = await run();
  const { network } = await api.query('{ network { isSimulated currentDay { number } } }');
  expect(network.isSimulated).toBe(true);
  expect(network.currentDay.number).toBeGreaterThanOrEqual(4);
  await api
    .subscribe(`subscription { dayStarted(afterDay: ${network.currentDay.number}) { id } }`)
    .received(1);
});
