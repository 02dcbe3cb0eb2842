import type { Deployment } from '../../model/deployment.js';
import { DayStart } from '../../model/facts.js';
import { SECONDS_IN_DAY, utcDayOf } from '../../rules/calendar.js';
import { int } from '../../sdk/bounds.js';
import type { Network } from '../../sdk/network.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';

/** The store's `days`, and the days that no handler starts. */
export class Days {
  /** The highest day that has started, also before the start block. */
  #lastStarted: number;

  constructor(
    state: MappingState,
    private readonly journal: Journal,
    private readonly rule: Network['days'],
    private readonly deployment: Deployment,
  ) {
    journal.day = state.day;
    this.#lastStarted = Math.max(state.lastDayStarted ?? -1, typeof rule === 'object' ? rule.first : -1);
  }

  start(number: bigint | number): void {
    const { journal } = this;
    if (this.rule === 'utc' || journal.parentHash === '')
      throw new Error(
        "days.start needs the handler's option startsDay, and a network whose days are not 'utc'",
      );
    journal.requireLog('A day');
    const id = int(number, 'dayId');
    journal.add(DayStart, { dayId: id, timestamp: journal.block.timestamp });
    if (id <= this.#lastStarted) return;
    this.#lastStarted = id;
    if (journal.block.number >= this.deployment.fromBlock) this.#begin(id, journal.block.timestamp);
  }

  /** From the beginning, a first day that has no event is known from its first log. A late start leaves it out. */
  openFirst(): void {
    const { journal, rule } = this;
    if (journal.day || this.deployment.fromBlock > 1 || rule === 'event') return;
    const { number, timestamp } = journal.block;
    const id = rule === 'utc' ? utcDayOf(timestamp) : rule.first;
    const start =
      rule === 'utc'
        ? { startBlock: number, startedAt: id * SECONDS_IN_DAY }
        : { startBlock: 1, startedAt: timestamp };
    journal.saveDay({ id, knownFromBlock: number, ...start });
  }

  /** The midnight at which the next UTC day starts, if there is one to wait for. */
  get nextMidnight(): number | undefined {
    const { day } = this.journal;
    if (this.rule !== 'utc') return undefined;
    return day ? (day.id + 1) * SECONDS_IN_DAY : (this.deployment.fromTime ?? undefined);
  }

  passMidnight(midnight: number): void {
    this.#begin(utcDayOf(midnight), midnight);
  }

  #begin(id: number, startedAt: number): void {
    const { journal } = this;
    const { day, parentHash } = journal;
    const startBlock = journal.block.number;
    if (day)
      journal.saveDay({ ...day, endBlock: startBlock - 1, endedAt: startedAt, endBlockHash: parentHash });
    journal.saveDay({ id, startBlock, knownFromBlock: startBlock, startedAt });
  }
}
