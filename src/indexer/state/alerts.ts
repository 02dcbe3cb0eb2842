import { Alert } from '../../model/alert.js';
import type { Unbonding } from '../../model/unbonding.js';
import type { Watchdog } from '../../rules/watchdog.js';
import type { Journal } from './journal.js';
import type { Nodes } from './nodes.js';
import type { Unbondings } from './unbondings.js';

/** The store's `alerts`, and those that the watchdog raises at the end of each block. */
export class Alerts {
  constructor(
    private readonly journal: Journal,
    private readonly watchdog: Watchdog,
    private readonly nodes: Nodes,
    private readonly unbondings: Unbondings,
    private readonly mayResume: (unbonding: Unbonding) => boolean,
  ) {}

  raise(kind: string, message: string, node?: unknown): void {
    const kinds = Object.keys(this.journal.model.network.kinds.alert);
    if (!kinds.includes(kind)) throw new TypeError(`The schema declares no kind of alert named ${kind}`);
    this.journal.changeCount++;
    this.watchdog.raise(kind, node === undefined ? null : this.nodes.require(node).id, message);
  }

  endBlock(): void {
    const { journal } = this;
    const { timestamp } = journal.block;
    for (const finding of this.watchdog.endBlock(
      timestamp,
      this.nodes.all(),
      this.#endedUnbondings(timestamp),
    ))
      journal.add(Alert, { ...finding, dayId: journal.day?.id ?? null, timestamp });
  }

  #endedUnbondings(now: number): Unbonding[] {
    const { unbondings } = this;
    const ended: Unbonding[] = [];
    for (const id of unbondings.unreported) {
      const row = unbondings.withId(id);
      if (!row || this.watchdog.hasReported(id)) unbondings.unreported.delete(id);
      else if (row.endsAt === null || row.isEstimate || row.endsAt > now) continue;
      else if (row.status === 'CLAIMED' || !this.mayResume(row)) ended.push(row);
    }
    return ended.sort((a, b) => a.id - b.id);
  }
}
