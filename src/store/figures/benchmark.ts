import type { Deployment } from '../../model/deployment.js';
import type { Benchmark } from '../../model/description.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { BenchmarkWindow, type Outcome, type Standings } from '../../rules/benchmark.js';
import { readDeployment } from '../deployment.js';
import { DUTY_LISTS } from '../rollups/duty-tallies.js';
import type { View } from '../view.js';

export interface BenchmarkFigures extends Benchmark {
  readonly countedEpochs: number;
  /** False while the index lacks some of the epochs that the network counts. */
  readonly isWhole: boolean;
  readonly standings: Standings | undefined;
}

/** The factor that the index was given, or else the network's own. */
export function factorOf(benchmark: Benchmark, deployment: Deployment | undefined): number {
  return deployment?.benchmarkBps ?? benchmark.factorBps;
}

/** The outcomes that the network's benchmark counts, oldest first. */
export async function readRecentOutcomes(session: Session, view: View): Promise<Outcome[]> {
  const { benchmark } = view.model.network;
  if (!benchmark) return [];
  const outcomes = await session.rows<Outcome>(sql`
    SELECT l.node_ids AS "nodeIds", t.letters FROM ${DUTY_LISTS}
    WHERE t.is_final AND t.from_block <= ${view.block} ORDER BY t.from_block DESC, l.id DESC LIMIT ${benchmark.epochs}`);
  return outcomes.reverse();
}

/** Nothing on a network that has no benchmark. */
export async function readBenchmark(session: Session, view: View): Promise<BenchmarkFigures | undefined> {
  const { benchmark } = view.model.network;
  if (!benchmark) return undefined;
  const deployment = await readDeployment(session);
  const window = new BenchmarkWindow(benchmark.epochs, await readRecentOutcomes(session, view));
  const factorBps = factorOf(benchmark, deployment);
  return {
    epochs: benchmark.epochs,
    factorBps,
    countedEpochs: window.size,
    isWhole: window.isFull || deployment?.fromBlock === 1,
    standings: window.standings(factorBps),
  };
}
