// The series of /metrics that have a value for each node.
import { Counter, Gauge, Registry } from 'prom-client';
import { Node } from '../model/node.js';
import type { Session } from '../postgres/session.js';
import { sql } from '../postgres/sql.js';
import { WHOLE_BPS } from '../rules/commission.js';
import { dutyRate } from '../rules/duties.js';
import { formatTokens } from '../rules/tokens.js';
import { readAlertedNodes } from '../store/figures/alerted-nodes.js';
import { readBenchmark } from '../store/figures/benchmark.js';
import { readPerformanceOfDays } from '../store/figures/performance.js';
import { readStored } from '../store/sources/rows.js';
import type { View } from '../store/view.js';

/** A value that is null or undefined is not known, and is left out. */
type Value = number | boolean | null | undefined;

const ratioOf = (percent: number | null | undefined): Value => (percent == null ? null : percent / 100);

/** A node whose stake has been claimed has no series, so that their number stays bounded. */
export async function readNodeMetrics(session: Session, head: View): Promise<Registry> {
  const nodes = await readStored(session, Node, head, sql`status <> 'WITHDRAWN'`);
  const duties = await readPerformanceOfDays(session, head, {});
  const failing = await readAlertedNodes(session, head, 'DUTIES_MISSED');
  const { standings, isWhole } = (await readBenchmark(session, head)) ?? {};
  const registry = new Registry();

  function series(name: string, help: string, valueOf: (node: Node) => Value): void {
    const known = nodes
      .map((node) => ({ node: node.id, value: valueOf(node) }))
      .filter(({ value }) => value != null);
    if (known.length === 0) return;
    const options = { name: `loomdex_node_${name}`, help, labelNames: ['node'], registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const { node, value } of known) metric.inc({ node }, Number(value));
  }

  const tokens = (amount: bigint): number => Number(formatTokens(amount, head.model.network.token.decimals));
  series('active', '1 if the node is in the active set.', ({ status }) => status === 'ACTIVE');
  series('stake_tokens', "The operator's own stake, rounded.", ({ stake }) => tokens(stake));
  series('delegated_stake_tokens', "Its delegators' stake, rounded.", (node) => tokens(node.delegatedStake));
  series('commission_ratio', 'Its commission.', ({ commissionBps: bps }) =>
    bps === null ? null : bps / WHOLE_BPS,
  );
  if (duties.size > 0) {
    series(
      'duties_done_total',
      'Duties that it did, in the indexed days.',
      ({ id }) => duties.get(id)?.done ?? 0,
    );
    series(
      'duties_missed_total',
      'Duties that it missed, in the indexed days.',
      ({ id }) => duties.get(id)?.missed ?? 0,
    );
    series('missing_duties', '1 from DUTIES_MISSED until DUTIES_RESUMED.', ({ id }) => failing.has(id));
  }
  if (standings && isWhole) {
    const help = 'The lowest share of duties done that meets the benchmark.';
    new Gauge({ name: 'loomdex_benchmark_bar_ratio', help, registers: [registry] }).set(standings.bar / 100);
    series('benchmark_ratio', "The share of its duties that it did, in the benchmark's epochs.", ({ id }) => {
      const standing = standings.nodes.get(id);
      return ratioOf(standing && dutyRate(standing));
    });
    series('below_benchmark', '1 if it is below the bar.', ({ id }) => standings.nodes.get(id)?.isBelow);
    series(
      'benchmark_misses_left',
      'How many more it can miss.',
      ({ id }) => standings.nodes.get(id)?.missesLeft,
    );
  }
  return registry;
}
