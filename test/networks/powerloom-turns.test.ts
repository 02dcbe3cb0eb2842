// A recording of the real contracts, against the orders that their views gave.
import { expect, it } from 'vitest';
import { sql } from '../../src/postgres/sql.js';
import { ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { runCommand } from '../support/in-process.js';
import { indexChain } from '../support/indexing.js';
import { serveRecording, truthOf } from '../support/recording.js';
import { indexed, rows, scratchDatabase, tablesOf } from '../support/tables.js';

const truth: Json = truthOf('turns');
const contracts = { protocolState: truth.addresses.protocolState, dataMarket: truth.addresses.dataMarket };

function dutiesOf({ releases: [{ order, time }], submissions }: Json) {
  const batch = submissions.find(({ kind }: Json) => kind === 'batch');
  const called: number[] = batch ? order.slice(0, order.indexOf(batch.node) + 1) : order;
  const unmet = batch || time + 600 <= truth.head.time ? 'MISSED' : 'PENDING';
  return called.map((id) => ({ node: { id: String(id) }, status: id === batch?.node ? 'DONE' : unmet }));
}

async function expectVerified({ env }: { env: Record<string, string> }, url: string) {
  const { code, stdout, stderr } = await runCommand(['verify', '--rpc-url', url], { env });
  expect(code, stdout + stderr).toBe(0);
}

it('gives each epoch its order and its duties, with few calls', async () => {
  const { url, calls } = await serveRecording('turns');
  const database = await indexed(url, { contracts });
  // This counts the checks' views too. Asking for each epoch's order would add one call an epoch.
  expect(calls.eth_call).toBeLessThan(1.25 * truth.epochs.length);
  const { epochs, alerts, performances } = await (
    await ownApi(database)
  ).query(`{
    epochs(first: 1000) { number turns dueCount duties { node { id } status } }
    alerts(first: 1000) { kind node { id } message blockNumber timestamp }
    performances(orderBy: rank, orderDirection: desc, first: 1) { node { id } done rank rankedCount } }`);
  expect(epochs).toEqual(
    truth.epochs.map((epoch: Json) => ({
      number: String(epoch.id),
      turns: epoch.releases[0].order.map(String),
      dueCount: dutiesOf(epoch).length,
      duties: dutiesOf(epoch),
    })),
  );

  const { neverSubmits, down } = truth.story;
  const of = (node: number) =>
    alerts.filter((alert: Json) => alert.node?.id === String(node) && alert.kind.startsWith('DUTIES'));
  expect(performances).toEqual([{ node: { id: String(neverSubmits) }, done: 0, rank: 9, rankedCount: 9 }]);
  expect(of(neverSubmits)).toMatchObject([{ kind: 'DUTIES_MISSED' }]);
  const whileDown = of(down.node).filter(({ timestamp }: Json) => Number(timestamp) > down.fromTime);
  expect(whileDown.slice(0, 2)).toMatchObject([{ kind: 'DUTIES_MISSED' }, { kind: 'DUTIES_RESUMED' }]);
  expect(Number(whileDown[1].timestamp)).toBeGreaterThan(down.toTime);

  expect(alerts.filter(({ kind }: Json) => kind === 'CONTRACT_UPGRADED')).toMatchObject(
    truth.changes
      .filter(({ what }: Json) => what === 'upgrade')
      .map(({ block, of }: Json) => ({ blockNumber: block, message: expect.stringContaining(of) })),
  );

  // Restarts between the two releases of an epoch, and after the burn and the new count.
  const stepped = await scratchDatabase();
  for (const toBlock of [130, 379, 563, 652, undefined])
    await indexChain(stepped, url, { contracts, toBlock });
  expect(await tablesOf(stepped)).toEqual(await tablesOf(database));

  await expectVerified(database, (await serveRecording('turns', { pruned: true })).url);
});

it('verifies an index that began with no duties, as one of the first release did', async () => {
  const { url } = await serveRecording('turns');
  const database = await indexed(url, { contracts, toBlock: 400 });
  await database.write(async (session) => {
    await session.run(sql`TRUNCATE duty_lists, duty_outcomes, duty_tallies, duty_totals, variables`);
    await session.run(sql`DELETE FROM epoch_ranges WHERE source = 'duty_lists'`);
  });
  await expectVerified(database, url);
  await indexChain(database, url, { contracts });
  expect(await rows(database, 'DutyList')).toHaveLength(
    truth.epochs.filter(({ releases }: Json) => releases[0].block > 400).length,
  );
  await expectVerified(database, url);
});

it("repairs a node's total of duties that is not the sum of its days", async () => {
  const { url } = await serveRecording('turns');
  const database = await indexed(url, { contracts, toBlock: 400 });
  const sound = await tablesOf(database);
  await database.write((session) =>
    session.run(sql`UPDATE duty_totals SET missed = missed + 1 WHERE node_id = 1`),
  );
  expect(await runCommand(['verify', '--repair', '--rpc-url', url], { env: database.env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("The total of node 1's duties"),
  });
  expect(await tablesOf(database)).toEqual(sound);
});

it('has duties only from the first day whose state the endpoint still has', async () => {
  const database = await indexed((await serveRecording('turns', { pruned: true })).url, { contracts });
  const { epochs } = await (await ownApi(database)).query('{ epochs(first: 1000) { turns } }');
  const [lastDay] = truth.dayStartedEvents.at(-1);
  expect(epochs).toEqual(
    truth.epochs.map(({ releases: [{ block, order }] }: Json) => ({
      turns: block >= lastDay ? order.map(String) : null,
    })),
  );
});
