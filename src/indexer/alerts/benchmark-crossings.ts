import type { Benchmark, Words } from '../../model/description.js';
import { BenchmarkWindow } from '../../rules/benchmark.js';
import { DUTY_LETTERS, dutyRate } from '../../rules/duties.js';
import type { NodeId } from '../../rules/node-id.js';
import type { Finding } from '../../rules/watchdog.js';
import { percent, plural } from '../../rules/words.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { DutyChange } from '../state/duties.js';
import { about } from './findings.js';

/** Reports the nodes that fall below the benchmark's bar, and those that get back to it. */
export class BenchmarkCrossings {
  readonly #window: BenchmarkWindow;
  readonly #below: Set<NodeId>;

  constructor(
    state: MappingState,
    private readonly words: Words,
    private readonly benchmark: Benchmark,
  ) {
    this.#window = new BenchmarkWindow(benchmark.epochs, state.recentOutcomes);
    this.#below = new Set(state.belowBenchmark);
  }

  /** It waits for a full window: over a few epochs, one miss would put any node below the bar. */
  *find(changes: readonly DutyChange[]): Generator<Finding> {
    const { words, benchmark } = this;
    const ended = changes.filter(({ after }) => !after.includes(DUTY_LETTERS.PENDING));
    for (const { list, after } of ended.sort((a, b) => a.list.id - b.list.id))
      this.#window.add({ nodeIds: list.nodeIds, letters: after });
    const standings = ended.length > 0 && this.#window.isFull && this.#window.standings(benchmark.factorBps);
    if (!standings) return;
    for (const [node, standing] of standings.nodes) {
      if (standing.isBelow === this.#below.has(node)) continue;
      const figures =
        `it did ${percent(dutyRate(standing) ?? 0)} of its duties in the last ${benchmark.epochs} ` +
        `${plural(words.epoch)}, and the bar is ${percent(standings.bar)}`;
      if (standing.isBelow) {
        this.#below.add(node);
        yield about(words, node, 'BELOW_BENCHMARK', `is below the benchmark: ${figures}`);
      } else {
        this.#below.delete(node);
        yield about(words, node, 'BENCHMARK_REGAINED', `meets the benchmark again: ${figures}`);
      }
    }
  }
}
