import type { Words } from '../../model/description.js';
import type { DutyList } from '../../model/duty.js';
import { isoTimeOf } from '../../rules/calendar.js';
import type { Finding } from '../../rules/watchdog.js';
import type { Duties } from '../state/duties.js';
import { about } from './findings.js';

interface Rule {
  /** The share of a duty's time after which it is reported. Null for never. */
  readonly warnAfter: number | null;
  /** How long a duty is taken to last where its handler did not say. */
  readonly usualSeconds: number | undefined;
}

/** Reports the duties that are still pending when most of their time has gone. */
export class NearDeadlines {
  /** The last time for which the timer ran. */
  #wokenAt = 0;

  constructor(
    private readonly duties: Duties,
    private readonly words: Words,
    private readonly rule: Rule,
    /** The time of the last block that was searched. */
    private searchedAt: number,
  ) {}

  /** When a block must next be searched, even if it has no log. */
  get next(): number | undefined {
    return this.#warningsAfter(Math.max(this.searchedAt, this.#wokenAt))[0]?.at;
  }

  wake(due: number): void {
    this.#wokenAt = due;
  }

  /** Call it after a block's logs, so that work in that block is in time. */
  find(now: number): Finding[] {
    const due = this.#warningsAfter(this.searchedAt).filter(({ at }) => at <= now);
    this.searchedAt = now;
    return due.flatMap(({ list, end }) => {
      const ending = list.deadline === null ? 'should end at about' : 'ends at';
      const predicate = `has not yet done its duty in ${this.words.epoch} ${list.epochId}, which ${ending} ${isoTimeOf(end).slice(0, 16).replace('T', ' ')} UTC`;
      return this.duties
        .pendingIn(list)
        .map((node) => about(this.words, node, 'DUTY_DEADLINE_NEAR', predicate));
    });
  }

  /** In order of time. */
  #warningsAfter(time: number): { list: DutyList; at: number; end: number }[] {
    const { warnAfter, usualSeconds = 0 } = this.rule;
    if (warnAfter === null) return [];
    return this.duties.openLists
      .flatMap((list) => {
        const end = list.deadline ?? list.expectedEnd ?? list.timestamp + usualSeconds;
        const warningFor = (seconds: number): number => end - Math.floor((1 - warnAfter) * seconds);
        // An epoch that was opened late has used up some of its time already.
        const usual = list.deadline === null ? warningFor(usualSeconds) : end;
        const at = Math.min(warningFor(end - list.timestamp), usual > list.timestamp ? usual : end);
        return at > Math.max(time, list.timestamp) ? { list, at, end } : [];
      })
      .sort((a, b) => a.at - b.at || a.list.id - b.list.id);
  }
}
