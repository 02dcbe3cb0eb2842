import { expect, it } from 'vitest';
import { COOLDOWN } from '../../src/networks/powerloom/demo/actions.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { raw } from '../../src/postgres/sql.js';
import { runCommand } from '../support/in-process.js';
import { followChain } from '../support/indexing.js';
import { expectAsCleanRun, indexed, tablesOf } from '../support/tables.js';
import { STRANGER, submit, twoNodes } from './cast.js';
import { rawLog } from './raw-log.js';
import { serve } from './running.js';

async function world(chain = new Scenario({ finalityDepth: 20 }).chain) {
  const endpoint = await serve(chain);
  const database = await indexed(chain);
  return {
    chain,
    endpoint,
    database,
    damage: (statement) => database.write((session) => session.run(raw(statement))),
    verify: (...flags) => runCommand(['verify', '--rpc-url', endpoint.url, ...flags], { env: database.env }),
  };
}

it('finds nothing wrong with a clean index, whole or by days', async () => {
  const { verify } = await world();
  for (const flags of [[], ['--day-start', '2', '--day-end', '4'], ['--day-start', '6']]) {
    expect(await verify(...flags)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('no differences'),
    });
  }
  expect(await verify('--day-end', '9')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('holds days 1 to 6'),
  });
});

it('reports each difference, changes nothing unasked, and mends them all', async () => {
  const { chain, database, damage, verify } = await world();
  const first = (day) => `(SELECT min(id) FROM submissions WHERE day_id = ${day} AND node_id IS NOT NULL)`;
  await damage(`DELETE FROM submissions WHERE id = ${first(2)}`);
  await damage(`UPDATE submissions SET node_id = 77 WHERE id = ${first(3)}`);
  await damage(
    `INSERT INTO claims SELECT id + 500, 0, NULL, 'SNAPSHOTTER_CLAIM', signer_id, 1, transaction_hash FROM submissions WHERE id = ${first(4)}`,
  );
  const damaged = await tablesOf(database);

  const { code, stdout, stderr } = await verify();
  expect(code).toBe(1);
  expect(stdout).toMatch(/Submission at block \d+, log \d+ \(0x\w+\) is missing from the database/);
  expect(stdout).toMatch(/has nodeId 77 in place of \d+/);
  expect(stdout).toMatch(/Claim at .* is in the database but not on the chain/);
  expect(stderr).toContain('add --repair');
  expect(await tablesOf(database)).toEqual(damaged);

  expect((await verify('--repair')).code).toBe(0);
  await expectAsCleanRun(database, chain);
});

it.each([
  ['a count', 'UPDATE tallies SET submitted = submitted + 1 WHERE day_id = 3', /The counts of day 3/],
  [
    'an epoch',
    'UPDATE epochs SET batch_count = 9 WHERE id = (SELECT min(id) FROM epochs WHERE day_id = 3)',
    /Epoch \d+ is not/,
  ],
  [
    'a node',
    `UPDATE nodes SET stake = 1 WHERE id = 1 AND to_block IS NULL`,
    /Node 1 has stake 1 in place of/,
  ],
  ['a day', 'UPDATE days SET started_at = 1 WHERE id = 3', /Day 3 has startedAt 1/],
  [
    "a day's summary",
    'UPDATE day_summaries SET epoch_count = 1 WHERE day_id = 2; DELETE FROM day_latencies WHERE day_id = 3',
    /The summary of day 2 .*\nThe summary of day 3/,
  ],
  [
    'a cooldown',
    'UPDATE unbonding_periods SET seconds = 5',
    /UnbondingPeriod at block 1 has seconds 5 in place of 7200/,
  ],
])('mends %s that does not follow from the logs', async (_, statement, report) => {
  const { chain, database, damage, verify } = await world();
  await damage(statement);
  expect(await verify('--repair')).toMatchObject({ code: 0, stdout: expect.stringMatching(report) });
  await expectAsCleanRun(database, chain);
});

it('checks the registry outside the window, and repairs beside a running indexer', async () => {
  const { chain, database, endpoint, damage, verify } = await world();
  await damage('DELETE FROM registry_changes WHERE id = (SELECT min(id) FROM registry_changes)');
  const indexer = followChain(database, endpoint.url);
  const result = await verify('--day-start', '4', '--day-end', '4', '--repair');
  await indexer.stop();
  expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(/RegistryChange at .* is missing/) });
  await expectAsCleanRun(database, chain);
});

it('follows a reorganisation below finality when asked to repair', async () => {
  const scenario = new Scenario({ finalityDepth: 20 });
  const { chain, database, verify } = await world(scenario.chain);
  const { tip } = chain;
  chain.rewind(tip - 100);
  scenario.mineTo(tip + 1);
  expect(await verify('--repair')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("not on the endpoint's chain"),
  });
  await expectAsCleanRun(database, chain, { toBlock: tip });
});

it("does not hold the head's answer against history where old state is pruned", async () => {
  const chain = twoNodes({ cooldown: 100n });
  chain.mine([{ kind: 'burn', node: 2, owner: STRANGER }]);
  chain.mine([{ kind: 'configure', name: COOLDOWN, value: 3000n }], { seconds: 500 });
  chain.mine([{ kind: 'placeSigner', node: 1, signer: STRANGER }]);
  chain.mine([submit(1, STRANGER)]);
  chain.mine([{ kind: 'placeSigner', node: 2, signer: STRANGER }]);
  chain.skip(300);
  const { endpoint, verify } = await world(chain);
  endpoint.set({ stateDepth: 128 });
  expect((await verify()).code).toBe(0);
});

it('says so when the views contradict the logs, and does not roll back for it', async () => {
  const chain = twoNodes();
  chain.mine([rawLog('NodeBurned', [STRANGER, 1])]);
  const { verify } = await world(chain);
  const { code, stdout, stderr } = await verify('--repair');
  expect(code).toBe(1);
  expect(stdout).toContain(
    'Whether node 1 is burned is true in the database, but the contract reports false',
  );
  expect(stdout).not.toContain('Indexing again');
  expect(stderr).toContain('no lost log was found');
});
