// Turns what a check has found into the blocks that are affected, and those in which the cause lies.
import type { Session } from '../../postgres/session.js';
import type { Check } from '../../sdk/checks.js';
import { blockBefore, type Blocks, endOfGap, startOfGap } from '../../store/checks/blocks.js';
import type { Failure } from '../../store/checks/results.js';
import type { Subject } from '../verify/replay.js';
import { attempt, type Finding, standAt } from './attempt.js';

export interface Located extends Failure {
  /** Where a lost log would be. */
  readonly cause: Blocks;
}

export function hasStart({ fromBlock, fromTime }: Finding): boolean {
  return fromBlock != null || fromTime !== undefined;
}

/**
 * Halves the blocks after the last one at which a check passed, for as long as the endpoint has their state. With no
 * archive that is not long, and all of them stay in doubt.
 */
export async function bisect(subject: Subject, check: Check, passed: number): Promise<Blocks> {
  let [good, bad] = [passed, subject.head.block];
  while (bad - good > 1) {
    const middle = await subject.source.chain.requireHeader(Math.floor((good + bad) / 2));
    const { findings, isPruned } = await attempt(check, await standAt(subject, middle));
    if (findings.some((finding) => !hasStart(finding))) bad = middle.number;
    else if (isPruned) break;
    else good = middle.number;
  }
  return { from: good + 1, to: bad };
}

/** Times become the blocks around them. Each is looked up once, since a long loss gives many findings. */
export class Locator {
  readonly #blocksBefore = new Map<number, number>();

  constructor(
    private readonly session: Session,
    private readonly check: Check,
    private readonly head: number,
    /** Where the cause of a finding with no place lies. */
    private readonly unplaced: Blocks,
  ) {}

  async locate(finding: Finding): Promise<Located> {
    const { message, fromBlock, toBlock, fromTime, toTime } = finding;
    if (!hasStart(finding)) {
      const cause = await this.#widen(this.unplaced);
      return { message, fromBlock: cause.from, toBlock: null, cause };
    }
    const from = fromBlock ?? (await this.#blockBefore(Number(fromTime))) + 1;
    const to = toBlock ?? (toTime === undefined ? null : await this.#lastBlockAt(Number(toTime)));
    const cause = await this.#widen({ from: Math.min(from, this.head), to: Math.max(from, to ?? this.head) });
    return { message, fromBlock: cause.from, toBlock: to === null ? null : cause.to, cause };
  }

  async #lastBlockAt(time: number): Promise<number> {
    return (await endOfGap(this.session, await this.#blockBefore(time + 1))) ?? this.head;
  }

  async #blockBefore(time: number): Promise<number> {
    const block = this.#blocksBefore.get(time) ?? (await blockBefore(this.session, time));
    this.#blocksBefore.set(time, block);
    return block;
  }

  /** A loss can reach as far as the indexed logs on either side. */
  async #widen({ from, to }: Blocks): Promise<Blocks> {
    if (this.check.canRepair === false) return { from, to: Math.min(to, this.head) };
    const end = (await endOfGap(this.session, to)) ?? this.head;
    return { from: await startOfGap(this.session, from), to: Math.min(end, this.head) };
  }
}

/** Joins failures that touch. The first one's message stands for them all. */
export function joinFailures(failures: readonly Failure[]): Failure[] {
  const joined: Failure[] = [];
  for (const { message, fromBlock, toBlock } of failures.toSorted((a, b) => a.fromBlock - b.fromBlock)) {
    const last = joined.at(-1);
    if (!last || (last.toBlock ?? Infinity) + 1 < fromBlock) joined.push({ message, fromBlock, toBlock });
    else if (last.toBlock !== null)
      joined[joined.length - 1] = { ...last, toBlock: toBlock && Math.max(toBlock, last.toBlock) };
  }
  return joined;
}

export function joinBlocks(spans: readonly Blocks[]): Blocks[] {
  const joined = joinFailures(spans.map(({ from, to }) => ({ message: '', fromBlock: from, toBlock: to })));
  return joined.map(({ fromBlock, toBlock }) => ({ from: fromBlock, to: toBlock ?? fromBlock }));
}
