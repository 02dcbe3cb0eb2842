import { Alert } from '../../model/alert.js';
import type { Deployment } from '../../model/deployment.js';
import type { Unbonding } from '../../model/unbonding.js';
import type { Finding, Watchdog } from '../../rules/watchdog.js';
import type { Network } from '../../sdk/network.js';
import { factorOf } from '../../store/figures/benchmark.js';
import type { MappingState } from '../../store/mapping-state.js';
import { BenchmarkCrossings } from '../alerts/benchmark-crossings.js';
import { MissedDuties } from '../alerts/missed-duties.js';
import { NearDeadlines } from '../alerts/near-deadlines.js';
import { findNodeChanges } from '../alerts/node-changes.js';
import type { Duties } from './duties.js';
import type { Journal } from './journal.js';
import type { Nodes } from './nodes.js';
import type { Unbondings } from './unbondings.js';
import type { Variables } from './variables.js';

interface Parts {
  readonly journal: Journal;
  readonly watchdog: Watchdog;
  readonly nodes: Nodes;
  readonly duties: Duties;
  readonly variables: Variables;
  readonly unbondings: Unbondings;
  readonly mayResume: (unbonding: Unbonding) => boolean;
}

const USUAL = { missedInARow: 3, warnAfter: 0.75 };

/** The store's `alerts`, and those that the engine raises at the end of each block. */
export class Alerts {
  readonly nearDeadlines: NearDeadlines;
  readonly #missedDuties: MissedDuties;
  readonly #crossings: BenchmarkCrossings | undefined;
  /** After a late start, an unbonding that ended before the first day is no news. Unset until that day. */
  #newsFrom: number | undefined;
  readonly #upgrades: Finding[] = [];

  constructor(
    { network, deployment }: { readonly network: Network; readonly deployment: Deployment },
    state: MappingState,
    private readonly parts: Parts,
  ) {
    const { words, benchmark } = parts.journal.model.network;
    const { missedInARow, warnAfter } = { ...USUAL, ...network.alerts };
    const rule = { warnAfter, usualSeconds: network.epochs?.seconds };
    this.nearDeadlines = new NearDeadlines(parts.duties, words, rule, state.watchdog.now);
    this.#missedDuties = new MissedDuties(parts.variables, words, missedInARow);
    this.#crossings =
      benchmark &&
      new BenchmarkCrossings(state, words, { ...benchmark, factorBps: factorOf(benchmark, deployment) });
    this.#newsFrom = deployment.startsFromViews ? (state.firstDayAt ?? undefined) : 0;
  }

  upgraded(contract: string, implementation: string): void {
    const message = `The contract ${contract} was upgraded to the code at ${implementation}.`;
    this.#upgrades.push({ kind: 'CONTRACT_UPGRADED', nodeId: null, message });
  }

  raise(kind: string, message: string, node?: unknown): void {
    const { journal, watchdog, nodes } = this.parts;
    const kinds = Object.keys(journal.model.network.kinds.alert);
    if (!kinds.includes(kind)) throw new TypeError(`The schema declares no kind of alert named ${kind}`);
    journal.changeCount++;
    watchdog.raise(kind, node === undefined ? null : nodes.require(node).id, message);
  }

  endBlock(): void {
    const { journal, watchdog, nodes } = this.parts;
    const { timestamp } = journal.block;
    const findings = watchdog
      .endBlock(timestamp, nodes.all(), this.#endedUnbondings(timestamp))
      .concat(this.#ofDuties(timestamp), this.#ofNodes(), this.#upgrades.splice(0));
    for (const finding of findings)
      journal.add(Alert, { ...finding, dayId: journal.day?.id ?? null, timestamp });
  }

  #ofDuties(now: number): Finding[] {
    const changes = this.parts.duties.takeChanges();
    if (changes.length === 0) return this.nearDeadlines.find(now);
    return [
      ...changes.flatMap((change) => [...this.#missedDuties.find(change)]),
      ...(this.#crossings?.find(changes) ?? []),
      ...this.nearDeadlines.find(now),
    ];
  }

  /** What happened to nodes before the first indexed day is how the index found them, and is no news. */
  #ofNodes(): Finding[] {
    const { journal, nodes, watchdog } = this.parts;
    const changes = nodes.takeChanges();
    if (!journal.day) return [];
    return changes.flatMap((change) => [
      ...findNodeChanges(change, journal.model.network.words, watchdog.hasWorked(change.after.id)),
    ]);
  }

  #endedUnbondings(now: number): Unbonding[] {
    const { journal, unbondings, watchdog, mayResume } = this.parts;
    this.#newsFrom ??= journal.day?.startedAt;
    const ended: Unbonding[] = [];
    for (const id of unbondings.unreported) {
      const row = unbondings.withId(id);
      if (!row || watchdog.hasReported(id)) unbondings.unreported.delete(id);
      else if (row.endsAt === null || row.isEstimate || row.endsAt > now) continue;
      else if (row.endsAt < (this.#newsFrom ?? Infinity)) unbondings.unreported.delete(id);
      else if (row.status === 'CLAIMED' || !mayResume(row)) ended.push(row);
    }
    return ended.sort((a, b) => a.id - b.id);
  }
}
