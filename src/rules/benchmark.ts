// A benchmark holds each node's rate over the last so many epochs against a bar: a share of the median rate.
import { WHOLE_BPS } from './commission.js';
import { DUTY_LETTERS, type DutyCounts, EXCUSED } from './duties.js';
import type { NodeId } from './node-id.js';

export const BPS_IN_PERCENT = 100;

/** What became of one epoch's duties: a letter for each node. */
export interface Outcome {
  readonly nodeIds: readonly NodeId[];
  readonly letters: string;
}

export interface Standing extends DutyCounts {
  readonly isBelow: boolean;
  /** How many more of these duties it could have missed without being below the bar. */
  readonly missesLeft: number;
}

export interface Standings {
  /** Both are percentages. */
  readonly median: number;
  readonly bar: number;
  /** Of the nodes that were due in the last epoch. */
  readonly nodes: ReadonlyMap<NodeId, Standing>;
}

/** Rates are compared as fractions, so that a node that stands exactly on the bar is not below it. */
type Fraction = readonly [numerator: bigint, denominator: bigint];

const knownOf = ({ done, missed }: DutyCounts): number => done + missed;
const percentOf = ([numerator, denominator]: Fraction): number =>
  Number(100n * numerator) / Number(denominator);

function medianOf(counts: readonly DutyCounts[]): Fraction | undefined {
  const sorted = counts.toSorted((a, b) => a.done * knownOf(b) - b.done * knownOf(a));
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  if (!low || !high) return undefined;
  return [
    BigInt(low.done * knownOf(high) + high.done * knownOf(low)),
    BigInt(2 * knownOf(low) * knownOf(high)),
  ];
}

function standingOf(counts: DutyCounts, [numerator, denominator]: Fraction): Standing {
  const needed = Number((numerator * BigInt(knownOf(counts)) + denominator - 1n) / denominator);
  const { due, done, missed } = counts;
  return { due, done, missed, isBelow: done < needed, missesLeft: Math.max(0, done - needed) };
}

/** The outcomes of the last so many epochs. */
export class BenchmarkWindow {
  readonly #outcomes: Outcome[] = [];
  readonly #counts = new Map<NodeId, DutyCounts>();

  constructor(
    private readonly epochs: number,
    outcomes: Iterable<Outcome>,
  ) {
    for (const outcome of outcomes) this.add(outcome);
  }

  get size(): number {
    return this.#outcomes.length;
  }

  get isFull(): boolean {
    return this.size === this.epochs;
  }

  add(outcome: Outcome): void {
    const oldest = this.isFull ? this.#outcomes.shift() : undefined;
    if (oldest) this.#count(oldest, -1);
    this.#outcomes.push(outcome);
    this.#count(outcome, 1);
  }

  /** Nothing while no duty's outcome is known. */
  standings(factorBps: number): Standings | undefined {
    const members = (this.#outcomes.at(-1)?.nodeIds ?? []).flatMap((id) => {
      const counts = this.#counts.get(id);
      return counts && knownOf(counts) > 0 ? { id, counts } : [];
    });
    const median = medianOf(members.map(({ counts }) => counts));
    if (!median) return undefined;
    const bar: Fraction = [median[0] * BigInt(factorBps), median[1] * BigInt(WHOLE_BPS)];
    const nodes = new Map(members.map(({ id, counts }) => [id, standingOf(counts, bar)]));
    return { median: percentOf(median), bar: percentOf(bar), nodes };
  }

  #count({ nodeIds, letters }: Outcome, step: 1 | -1): void {
    for (const [place, id] of nodeIds.entries()) {
      const letter = letters[place];
      if (letter === EXCUSED) continue;
      const { due = 0, done = 0, missed = 0 } = this.#counts.get(id) ?? {};
      this.#counts.set(id, {
        due: due + step,
        done: letter === DUTY_LETTERS.DONE ? done + step : done,
        missed: letter === DUTY_LETTERS.MISSED ? missed + step : missed,
      });
    }
  }
}
