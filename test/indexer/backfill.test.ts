import { expect, it, onTestFinished } from 'vitest';
import { RosterEntry } from '../../src/model/roster.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { sql } from '../../src/postgres/sql.js';
import { ownApi } from '../api/world.js';
import { eventually } from '../support/cli.js';
import { followChain, indexChain } from '../support/indexing.js';
import { caughtUp, expectAsCleanRun, indexed } from '../support/tables.js';

const small = () => new PolygonStory({ seed: 3, days: 6, epochsPerDay: 4, nodes: 6, blockSeconds: 1800 });

it('fills in an earlier start while it follows the chain, and keeps the roster and a subscriber', async () => {
  const story = small();
  const database = await indexed(story.chain, { since: { days: 1 } }, 'polygon');
  await database.write(({ manager }) => manager.insert(RosterEntry, { nodeId: 1, name: 'Kept' }));
  const api = await ownApi(database);
  const days = async () => (await api.query('{ days { id } }')).days.length;
  expect(await days()).toBe(2);
  const { submissions } = await api.query(
    '{ submissions(first: 1, orderBy: id, orderDirection: desc) { id } }',
  );
  const subscriber = api.subscribe(
    `subscription { submissionAdded(afterId: "${submissions[0].id}") { id } }`,
  );

  const indexer = followChain(database, story.chain, { since: { days: 3 } });
  onTestFinished(() => indexer.stop());
  story.mineEpochs(1);
  await eventually(() => expect(JSON.stringify(indexer.logger.lines)).toContain('are filled in'));
  story.mineEpochs(1);
  await caughtUp(database, story.chain);

  const added = await api.query(
    `{ submissions(where: { id_gt: "${submissions[0].id}" }) { id } node(id: 1) { name } }`,
  );
  expect(added.node.name).toBe('Kept');
  expect(await subscriber.received(added.submissions.length)).toEqual(added.submissions);
  const first = await api.query('{ days(first: 1) { number } }');
  await expectAsCleanRun(database, story.chain, { since: { time: first.days[0].number * 86_400 } });
  expect(await days()).toBeGreaterThanOrEqual(4);
});

it('fills in all of history with a run that ends, and leaves no schema behind', async () => {
  const { chain } = small();
  const database = await indexed(chain, { since: { days: 2 } }, 'polygon');
  await indexChain(database, chain, { since: 'all' });
  await expectAsCleanRun(database, chain, { since: 'all' });
  const name = `loomdex_backfill_${database.lockKey('backfill').toString(16)}`;
  expect(
    await database.read((session) => session.rows(sql`SELECT FROM pg_namespace WHERE nspname = ${name}`)),
  ).toEqual([]);
});
