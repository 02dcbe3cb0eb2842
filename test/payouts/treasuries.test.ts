import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { id } from 'ethers';
import { describe, expect, test } from 'vitest';
import { checksumOf } from '../../src/payouts/export/safe-batch.js';
import { deploySafe, deployWallet, UNITS, useToken } from './contracts.js';
import { refusal, withoutHistory } from './proxy.js';
import { ALL_CONFIRMED, createWorld, OWNERS, REVERTS, ROWS, WEI, type World } from './world.js';

async function exportBatch(world: World, flags = {}) {
  const { rewardsFile, receiptsFile } = world;
  const result = await world.run('export', {
    format: 'safe',
    days: '1-30',
    rewardsFile,
    receiptsFile,
    ...flags,
  });
  return { ...result, file: /Wrote (\S+)\. /.exec(result.output)?.[1] ?? '' };
}

/** With no reward file: the reservations say what is due. */
const recordBatch = (world: World, tx: string, flags = {}) =>
  world.record(tx, { rewardsFile: undefined, ...flags });

describe('a real Safe', () => {
  test.each(["the chain's own token", 'an ERC-20 token'])(
    'executes an exported batch in %s, which is recorded through an endpoint with no history',
    async (kind) => {
      const world = await createWorld();
      const safe = await deploySafe(world);
      const token = kind === 'an ERC-20 token' ? await useToken(world) : undefined;
      await token?.send('mint', [safe.address, 10n ** 10n]);
      world.writeRewards([...ROWS, { ...ROWS[0], id: 4 }]);
      const { file } = await exportBatch(world);
      expect(await world.pay()).toMatch(/reserved: .*payments_1-30.safe.json[^]*waits for another wallet/);
      expect((await world.send({ days: '30-31' })).error).toContain('overlap days 1-30');
      expect((await exportBatch(world)).error).toContain('already reserved');

      const hash = await safe.execute(file);
      await world.rpc('anvil_mine', 2);
      world.proxy.meddle = withoutHistory(world.anvil.url);
      expect((await recordBatch(world, hash)).output).toMatch(/Recorded 4; 0 already in the ledger.$/);
      expect((await world.record(hash)).output).toContain('Recorded 0; 4 already');
      expect((await world.record(hash, { days: '31-60' })).error).toContain('already has it, for days 1-30');
      expect(await world.pay()).toContain('Nothing is left to pay');

      await world.restore({ tables: [], log: world.logText() });
      expect((await world.run('import', {}, [world.receiptsFile])).output).toContain('Imported 4');
      expect(await world.pay()).toContain('Nothing is left to pay');
      const [first, ...others] = token ? UNITS : WEI;
      expect(await (token ?? world).balances()).toEqual([2n * first, ...others]);
      expect([world.proxy.sent.length, world.log().length]).toEqual([0, 4]);
    },
  );

  test('whose transaction succeeds without paying is not recorded', async () => {
    const world = await createWorld();
    const safe = await deploySafe(world);
    const { file } = await exportBatch(world);
    const idle = await safe.execute(file, { library: OWNERS[2] });
    await world.rpc('anvil_setCode', OWNERS[1], REVERTS);
    const failed = await safe.execute(file, { safeTxGas: 500_000 });
    const reverted = await safe.execute(file);
    expect((await recordBatch(world, [idle, failed, reverted, id('')].join())).error).toMatch(
      /delivered nothing.*\n.*delivered nothing.*\n.*it reverted.*\n.*no such mined transaction/,
    );
    expect((await world.run('list', {})).output).toContain('Reserved: 1534.66 tokens');
  });

  test('that pays in a token with a fee leaves each node short', async () => {
    const world = await createWorld();
    const [safe, token] = [await deploySafe(world), await useToken(world, 'takes a fee')];
    await token.send('mint', [safe.address, 10n ** 10n]);
    const hash = await safe.execute((await exportBatch(world)).file);
    expect((await recordBatch(world, hash)).error).toMatch(
      /got 1222.2144 tokens, but node 1 is due 1234.56 .* --allow-difference/,
    );
    expect((await recordBatch(world, hash, { allowDifference: true })).error).toContain(
      'Node 3 is not paid in full',
    );
    expect(await world.states()).toEqual(['1 SHORT', '2 SHORT', '3 SHORT']);
    expect((await exportBatch(world)).error).toContain('Nothing is left to export');
  });

  test('keeps its days after a reorganisation, until it is recorded again', async () => {
    const world = await createWorld();
    const safe = await deploySafe(world);
    const { file } = await exportBatch(world, { skipNodes: '2,3' });
    await recordBatch(world, await safe.execute(file));
    await world.reorganise(1);
    expect(await world.pay()).toContain('The chain no longer has the transfer to node 1');
    expect(await world.balances()).toEqual([0n, WEI[1], WEI[2]]);
    expect(
      (await recordBatch(world, await safe.execute(file, { safeTxGas: 500_000 }))).error,
    ).toBeUndefined();
    expect(await world.pay()).toContain('Nothing is left to pay');
    expect(await world.balances()).toEqual(WEI);
  });
});

test("a batch's checksum covers all but its name, in the Transaction Builder's form", () => {
  expect(
    checksumOf({ version: '1.0', meta: { name: 'x' }, transactions: [{ value: '1', data: null }, 2] }),
  ).toBe(id('{["meta","transactions","version"]{["name"]null,},[{["data","value"]null,"1",},2],"1.0",}'));
});

test('a plain list is recorded a transfer at a time, and what is released can be sent', async () => {
  const world = await createWorld();
  const { file } = await exportBatch(world, { format: 'csv' });
  expect(readFileSync(file, 'utf8').split('\n').slice(0, 2)).toEqual([
    'recipient,amount,token,amount_wei,node_id,day_start,day_end',
    `${OWNERS[0]},1234.56,,${WEI[0]},1,1,30`,
  ]);
  const from = world.anvil.accounts[1].address;
  const hash = await world.sendByHand(OWNERS[0], WEI[0], { from });
  expect((await recordBatch(world, hash)).output).toContain('Still reserved: node 2, node 3');
  expect((await world.run('release', { days: '1-29', yes: true })).error).toContain(
    'days 1-30 have reservations',
  );
  expect((await world.run('release', { days: '1-30' })).error).toContain('add --yes');
  await world.run('release', { days: '1-30', nodes: '2', yes: true });
  expect((await exportBatch(world, { format: 'csv' })).error).toContain('may be an earlier batch');
  await world.pay();
  expect(await world.balances()).toEqual([WEI[0], WEI[1], 0n]);
  await world.run('release', { days: '1-30', yes: true });
  await world.pay();
  await world.expectPaidOnce();

  const again = await world.sendByHand(OWNERS[0], WEI[0], { from });
  expect((await world.record(again)).error).toMatch(/node 1 is already paid .* --allow-repeats/);
  expect((await world.record(again, { allowRepeats: true })).output).toContain('CONFIRMED, repeat');
});

test('nothing is reserved while a transfer could still be mined, or if the file cannot be written', async () => {
  const world = await createWorld();
  expect((await exportBatch(world, { out: join(world.rewardsFile, 'batch.json') })).error).toContain(
    'Cannot write',
  );
  await world.leavePending(1);
  expect((await exportBatch(world)).error).toContain('could still be mined');
  await world.pay();
  await world.expectPaidOnce();
});

describe('another contract wallet', () => {
  test.each(['traces', 'balances'])(
    'is imported by its %s, and its failed transfer is not',
    async (evidence) => {
      const world = await createWorld();
      const pay = await deployWallet(world);
      await world.rpc('anvil_setCode', OWNERS[2], REVERTS);
      const hash = await pay(OWNERS, WEI);
      await world.rpc('anvil_setCode', OWNERS[2], '0x');
      const lines = ROWS.map(({ id, owner }, i) =>
        JSON.stringify({ id, owner, amount_wei: String(WEI[i]), tx_hash: hash, status: 1, chain_id: 31337 }),
      );
      writeFileSync(world.receiptsFile, [...lines, lines[0].replace('"id":1', '"id":4')].join('\n'));
      const importLog = (flags = {}) => world.run('import', { days: '1-30', ...flags }, [world.receiptsFile]);

      await world.rpc('anvil_mine', 1);
      world.proxy.meddle = withoutHistory(world.anvil.url);
      expect((await importLog()).error).toMatch(/neither a trace .* archive node/);
      const refused = evidence === 'traces' ? 'eth_getBalance' : 'debug_traceTransaction';
      world.proxy.meddle = ({ method }) => (method === refused ? refusal('method not found') : undefined);
      expect((await importLog()).error).toMatch(/:\n +line 3: .* got 0\n +line 4: .* got 0$/);
      expect((await importLog({ lines: '1-2' })).output).toContain('Imported 2');
      world.proxy.meddle = undefined;
      rmSync(world.receiptsFile);
      await world.pay();
      expect([await world.balances(), await world.states()]).toEqual([WEI, ALL_CONFIRMED]);
    },
  );
});

test('one transfer can pay two nodes, and too small a one stays short after a reorganisation and an import', async () => {
  const world = await createWorld();
  world.writeRewards([ROWS[0], ROWS[1], { ...ROWS[2], owner: OWNERS[0] }]);
  const both = await world.sendByHand(OWNERS[0], WEI[0] + WEI[2]);
  const short = await world.sendByHand(OWNERS[1], 5n);
  await world.record([both, short].join(), { allowDifference: true });
  const states = ['1 CONFIRMED', '3 CONFIRMED', '2 SHORT'];
  expect(await world.states()).toEqual(states);

  const bytes = await world.rpc('eth_getRawTransactionByHash', short);
  await world.reorganise(1);
  await world.broadcast(bytes);
  expect((await world.send()).error).toContain('node 2: it got only');
  await world.restore({ tables: [], log: world.logText() });
  await world.run('import', {}, [world.receiptsFile]);
  expect(await world.states()).toEqual(states);
});
