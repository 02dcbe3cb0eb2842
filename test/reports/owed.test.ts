import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LedgerEntry, Reservation } from '../../src/model/ledger.js';
import { scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import type { TestDatabase } from '../support/database.js';
import { indexedStory } from './story.js';

const TOKEN = 10n ** 18n;
let database: TestDatabase;
const run = (line: string) => runCommand([...line.split(' '), '--daily-pool', '600'], { env: database.env });

// Day 1 is paid to node 1 alone, node 2's day 2 is reserved and node 3's is paid in part, and day 4 was forgotten.
beforeAll(async () => {
  database = await indexedStory();
  const payment = { chainId: 1, recipient: '0x01', decimals: 18, fromDay: 2, toDay: 2, amount: 200n * TOKEN };
  const entries = [
    { nodeId: 1, fromDay: 1, toDay: 1 },
    { nodeId: 1 },
    { nodeId: 3, status: 'FAILED', failure: 'SHORT', received: 198n * TOKEN },
    { nodeId: 1, fromDay: 4, toDay: 4, status: 'FAILED', failure: 'REVERTED' },
  ].map((entry, id) => ({
    ...{
      ...payment,
      id,
      nonce: id,
      transactionHash: `0x1${id}`,
      status: 'CONFIRMED',
      blockNumber: 1,
      sender: '0x02',
    },
    ...{
      signedAfterBlock: 0,
      signedAfterHash: '0x03',
      isFinal: true,
      isRepeat: false,
      isLogged: true,
      isIndirect: false,
    },
    ...entry,
  }));
  await database.write(async ({ manager }) => {
    await manager.insert(LedgerEntry, entries as LedgerEntry[]);
    await manager.insert(Reservation, { ...payment, nodeId: 2, file: 'batch.json' });
  });
});
afterAll(() => database.drop());

test('`payouts owed` lists a forgotten day, a skipped node, a reservation and a short payment', async () => {
  const { stdout } = await run('payouts owed');
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => line.trim().replace(/ +/g, ' ')),
  ).toEqual([
    'Node Name Days Tokens State',
    '1 3-4 600 unpaid',
    '2 1-1 300 unpaid',
    '2 2-2 200 reserved',
    '3 2-2 2 short',
    '',
    'Owed for days 1-4, in tokens: 900 unpaid, 200 reserved, 2 short',
  ]);
  expect(JSON.parse((await run('payouts owed --days 1 --json')).stdout)).toEqual([
    { nodeId: 2, fromDay: 1, toDay: 1, state: 'unpaid', amount: String(300n * TOKEN), decimals: 18 },
  ]);
});

test("`rewards` keeps an unfinished window's files, and says where", async () => {
  const out = scratchFolder();
  const rewards = (day: number) => run(`rewards --day-start ${day} --day-end ${day} --out ${out}`);
  await rewards(1);
  const unfinished = readFileSync(join(out, 'validator_rewards.json'), 'utf8');
  expect((await rewards(1)).stdout).not.toContain('Warning');
  expect((await rewards(4)).stdout).toContain(`--rewards-file ${out}/days-1-1/validator_rewards.json`);
  expect(readFileSync(join(out, 'days-1-1', 'validator_rewards.json'), 'utf8')).toBe(unfinished);
  expect(readdirSync(join(out, 'days-1-1'))).toHaveLength(4);
});
