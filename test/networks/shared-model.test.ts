import { expect, it } from 'vitest';
import { NETWORKS } from '../../src/networks/list.js';
import { ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { STORIES } from '../support/stories.js';
import { indexed } from '../support/tables.js';

const QUERY = `{
  network { name token { symbol decimals } currentDay { number date } activeNodeCount }
  days(first: 1000) { number date nodeDays { node { id } submitted due missed } }
  epochs(first: 1000) { number dueCount missedCount day { number } }
  duties(first: 1000) { status node { id } epoch { number } day { number } timestamp submission { id } }
  nodes {
    id status stake delegatedStake unbondingEndsAt
    performance { due done missed rate }
    unbondings { holder amount startedAt endsAtEpoch endsAt isEstimate status }
  }
  submissions(first: 1) { signer { id } node { id } epoch { number } }
  payouts { kind recipient amount }
}`;

it('has a story to test for every network with a demo', () => {
  const withDemo = Object.keys(NETWORKS).filter((name) => NETWORKS[name]!.demo);
  expect(new Set(STORIES.map(({ network }) => network))).toEqual(new Set(withDemo));
});

it.each(STORIES)(
  'answers one query on $network, with figures that agree',
  async ({ network, tell, contracts }) => {
    const api = await ownApi(await indexed(tell().chain, { contracts, since: 'all' }, network));
    const { days, epochs, duties, nodes, submissions, ...rest } = await api.query(QUERY);
    expect(rest.network.name).toBe(network);
    for (const rows of [days, epochs, nodes, submissions]) expect(rows).not.toEqual([]);

    const total = (rows: Json[], figure: (row: Json) => number | null) =>
      rows.reduce((sum, row) => sum + (figure(row) ?? 0), 0);
    const missed = duties.filter(({ status }: Json) => status === 'MISSED').length;
    expect({
      byEpoch: total(epochs, ({ missedCount }) => missedCount),
      byDay: total(
        days.flatMap(({ nodeDays }: Json) => nodeDays),
        (nodeDay) => nodeDay.missed,
      ),
      byNode: total(nodes, ({ performance }) => performance.missed),
    }).toEqual({ byEpoch: missed, byDay: missed, byNode: missed });
    for (const { status, submission } of duties) expect(submission !== null).toBe(status === 'DONE');
  },
);
