import { expect, onTestFinished, test } from 'vitest';
import { LedgerAttempt, LedgerEntry } from '../../src/model/ledger.js';
import { Payout } from '../../src/model/payout.js';
import { rowsOf } from '../../src/store/sources/rows.js';
import { sql } from '../../src/postgres/sql.js';
import { headView } from '../../src/store/view.js';
import { createDatabase } from '../support/database.js';

async function setUp() {
  const database = await createDatabase();
  onTestFinished(database.drop);
  let id = 0;
  const add = (entry: Partial<LedgerEntry>) =>
    database.write((session) =>
      session.manager.insert(LedgerEntry, {
        ...{ id: ++id, chainId: 1, nodeId: 1, fromDay: 1, toDay: 30, recipient: '0x01', amount: 10n ** 30n },
        ...{ sender: '0x02', nonce: id, signedAfterBlock: 0, signedAfterHash: '0x03', status: 'PENDING' },
        ...{ transactionHash: `0x${id + 10}`, isFinal: false, isRepeat: false, isLogged: false },
        ...{ decimals: 18, isIndirect: false },
        ...entry,
      }),
    );
  return { database, add };
}

test('PostgreSQL itself refuses a second payment to a node for a day', async () => {
  const { add } = await setUp();
  await add({ status: 'FAILED', failure: 'REVERTED' });
  await add({});
  await expect(add({ fromDay: 30, toDay: 60 })).rejects.toThrow(/payout_ledger_once_a_day/);
  await expect(add({ status: 'CONFIRMED', blockNumber: 1 })).rejects.toThrow(/payout_ledger_once_a_day/);
  await add({ fromDay: 31, toDay: 60 });
  await add({ nodeId: 2 ** 31 - 1 });
});

test('nor can an entry be deleted from under its signed transactions', async () => {
  const { database, add } = await setUp();
  await add({});
  const attempt = { entryId: 1, ordinal: 0, transactionHash: '0x11', signedBytes: '0x02' };
  await database.write(({ manager }) => manager.insert(LedgerAttempt, attempt));
  await expect(database.write(({ manager }) => manager.delete(LedgerEntry, { id: 1 }))).rejects.toThrow(
    /foreign key/,
  );
});

test('the head shows every entry as a Payout, with no index, and a past block those mined by then', async () => {
  const { database, add } = await setUp();
  await add({ nodeId: 1, status: 'CONFIRMED', blockNumber: 5, timestamp: 50 });
  await add({ nodeId: 2, status: 'CONFIRMED', blockNumber: 6, timestamp: 60 });
  await add({ nodeId: 3 });
  const payoutsAt = (block?: number) =>
    database.read(async (session) => {
      const head = await headView(session);
      const view = block === undefined ? head : { ...head, block, isHead: false };
      return session.rows(sql`SELECT * FROM ${rowsOf(Payout, view)} p ORDER BY id`);
    });
  const first = { kind: 'VALIDATOR_REWARD', nodeId: 1, amount: 10n ** 30n, toDay: 30, blockNumber: 5 };
  expect(await payoutsAt()).toMatchObject([first, { nodeId: 2 }, { status: 'PENDING', blockNumber: null }]);
  expect(await payoutsAt(5)).toMatchObject([first]);
});
