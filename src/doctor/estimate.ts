import { blockOrNull } from '../chain/requests.js';
import type { Source } from '../indexer/source.js';
import { formatDuration } from '../support/duration.js';
import { type Findings, formatCount } from './finding.js';

const TIMED_CALLS = 100;
const LONG_RUN_SECONDS = 6 * 3600;

/** The calls a second that the endpoint takes in one short burst. */
async function measureRate({ rpc }: Source, head: number, limit = Infinity): Promise<number> {
  const count = Math.min(TIMED_CALLS, 2 * limit);
  const startedAt = performance.now();
  await rpc.all(Array.from({ length: count }, (_, place) => blockOrNull(Math.max(0, head - place))));
  return Math.min(limit, (1000 * count) / (performance.now() - startedAt));
}

/** Says what catching up from a block will take, and gives the calls. */
export async function estimateRun(
  source: Source,
  { from, callsPerSecond, signal }: { from: number; callsPerSecond: number | undefined; signal: AbortSignal },
  findings: Findings,
): Promise<number> {
  const { number: head } = await source.chain.head();
  if (from > head) {
    findings.add('Estimate', 'ok', 'The index has reached the head.');
    return 0;
  }
  const calls = (await source.chain.workload(source.routes.stretches(from, head), signal)).callsAfter(
    from - 1,
  );
  const rate = await measureRate(source, head, callsPerSecond);
  const seconds = Math.ceil(calls / rate);
  const takes =
    `Blocks ${from} to ${head} take about ${formatCount(calls)} calls, or ${formatDuration(seconds)} ` +
    `if the endpoint keeps up ${formatCount(Math.ceil(rate))} calls a second`;
  if (seconds < LONG_RUN_SECONDS) findings.add('Estimate', 'ok', `${takes}.`);
  else
    findings.add(
      'Estimate',
      'warning',
      `${takes}: start later with --since, use a faster endpoint, or restore a snapshot.`,
    );
  return calls;
}
