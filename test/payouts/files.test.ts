import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RosterEntry } from '../../src/model/roster.js';
import { readOrder } from '../../src/payouts/plan/order.js';
import { NATIVE } from '../../src/payouts/transfers/transfer.js';
import { scratchFolder } from '../support/cli.js';
import { refusal, SEND, startProxy } from './proxy.js';
import { createWorld, OWNERS, ROWS, WEI } from './world.js';

const NODES = ROWS.map(({ id, owner }, i) => ({
  ...{ id, owner, payout_address: owner },
  ...{ days_active: 1, amount_wei: String(WEI[i]), commission_wei: '0' },
}));
const CSV = `id,owner,daysActive,totalRewards\n${ROWS.map((row) => `${row.id},${row.owner},1,${row.totalRewards}\n`).join('')}`;

test('the log beside the reward file is honoured and added to, and so is the usual one honoured', async () => {
  const world = await createWorld();
  const cwd = process.cwd();
  process.chdir(world.folder);
  onTestFinished(() => process.chdir(cwd));
  await world.pay({ skipNodes: '2,3' });
  for (const folder of ['jan', 'out']) mkdirSync(folder);
  renameSync(world.rewardsFile, 'jan/validator_rewards.json');
  renameSync(world.receiptsFile, 'out/disbursement_log.jsonl');
  writeFileSync('jan/disbursement_log.jsonl', '');
  await world.restore();
  world.env.DISBURSER_PRIVATE_KEY = world.anvil.accounts[1].privateKey;
  const flags = { rewardsFile: 'jan/validator_rewards.json', receiptsFile: undefined };
  expect((await world.send(flags)).error).toContain('payouts import out/disbursement_log.jsonl');

  renameSync('out/disbursement_log.jsonl', 'jan/disbursement_log.jsonl');
  for (const receiptsFile of [undefined, world.receiptsFile])
    expect((await world.send({ ...flags, receiptsFile })).error).toContain(
      'payouts import jan/disbursement_log.jsonl',
    );
  await world.run('import', {}, ['jan/disbursement_log.jsonl']);
  await world.pay(flags);
  expect(await world.balances()).toEqual(WEI);
  expect(readFileSync('jan/disbursement_log.jsonl', 'utf8').trim().split('\n')).toHaveLength(3);
});

test('a node that was paid late is imported under its own days', async () => {
  const world = await createWorld();
  await world.pay({ skipNodes: '2' });
  await world.pay({ days: '31-60', skipNodes: '2' });
  await world.pay();
  const paid = async () => (await world.entries()).map(({ nodeId, fromDay }) => [nodeId, fromDay]);
  const before = await paid();
  for (const days of [undefined, '31-60']) {
    await world.restore({ tables: [], log: world.logText() });
    await world.run('import', { days }, [world.receiptsFile]);
    expect(await paid()).toEqual(before);
  }
  writeFileSync(world.receiptsFile, world.logText().replace(/, "day_start[^}]*/, ''));
  expect((await world.run('import', {}, [world.receiptsFile])).error).toMatch(/^Add --days .* line 1/);
});

test('an address that the roster has changed since `rewards` is not paid', async () => {
  const world = await createWorld();
  const list = (payoutAddress: string | null) =>
    world.database.write(({ manager }) =>
      manager.upsert(RosterEntry, { nodeId: 1, payoutAddress }, ['nodeId']),
    );
  const changed = new RegExp(`node 1: the file pays ${OWNERS[0]}, but the roster now says ${OWNERS[1]}`);
  await list(OWNERS[1].toLowerCase());
  expect((await world.send()).error).toMatch(changed);
  world.writeManifest({ nodes: NODES });
  expect((await world.send()).error).toMatch(changed);
  await list(null);
  world.writeManifest({ nodes: [{ ...NODES[0], owner: OWNERS[1] }] });
  expect((await world.send()).error).toMatch(changed);
  expect(world.proxy.sent).toEqual([]);

  // An address that is typed into the file on purpose is still paid.
  world.writeManifest({ nodes: NODES });
  world.writeRewards([{ ...ROWS[0], owner: OWNERS[2] }]);
  await world.pay();
  expect(await world.balances()).toEqual([0n, 0n, WEI[0]]);
});

describe('the CSV file beside the reward file', () => {
  function read(csv: string | Buffer) {
    const path = join(scratchFolder(), 'validator_rewards.json');
    writeFileSync(path, JSON.stringify(ROWS));
    writeFileSync(path.replace(/json$/, 'csv'), csv);
    return readOrder(path, { fromDay: 1, toDay: 1 }, NATIVE);
  }

  test.each([
    [CSV.replace('1234.56', '1300'), 'line 2 gives node 1 "1300" tokens'],
    [CSV.replace('1234.56', '123456'), 'line 2 gives node 1 "123456" tokens'],
    [CSV.replace(OWNERS[1], OWNERS[0]), 'line 3 has another owner for node 2'],
    [CSV.replace(/3,0x.*\n/, ''), 'no line for node 3'],
    [`${CSV}4,${OWNERS[0]},1,1`, 'line 5 has a node that is new'],
    ['', 'cannot be read'],
  ])('stops a payout if it was edited (%#)', (csv, cause) => expect(read(csv)).rejects.toThrow(cause));

  test.each([
    CSV,
    CSV.replace('1234.56', '"1,234.56"').replace('0.1', '0.10'),
    Buffer.from(
      `\ufeff${CSV.replaceAll(',', ';').replaceAll('.', ',').replace('1234,', '1.234,')}`,
      'utf16le',
    ),
  ])('does not if it was only saved again (%#)', async (csv) => {
    expect((await read(csv)).rewards).toHaveLength(3);
  });

  test('does not if only the reward file was edited', async () => {
    const world = await createWorld();
    world.writeManifest({ nodes: NODES });
    writeFileSync(world.rewardsFile.replace(/json$/, 'csv'), CSV);
    world.writeRewards(ROWS.slice(1));
    await world.pay();
  });
});

test('a URL that publishes no transactions is passed over, and a whitelist is a firm refusal', async () => {
  const world = await createWorld();
  const readOnly = await startProxy(world.anvil.url);
  const refusing =
    (words: string) =>
    ({ method }) =>
      method === SEND ? refusal(words) : undefined;
  world.env.POWERLOOM_RPC_URL = `${readOnly.url},${world.proxy.url}`;
  readOnly.meddle = refusing('transaction sender is not on the whitelist');
  expect((await world.send()).error).toMatch(/^The endpoint refused .* whitelist/);
  expect([readOnly.sent.length, world.proxy.sent.length]).toEqual([1, 0]);
  readOnly.meddle = refusing('publishing transactions not supported by this endpoint');
  await world.pay();
  await world.expectPaidOnce();
});
