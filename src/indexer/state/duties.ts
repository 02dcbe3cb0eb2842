import { DutyList, DutyOutcome } from '../../model/duty.js';
import { DUTY_LETTERS, type DutyStatus, EXCUSED } from '../../rules/duties.js';
import type { NodeId } from '../../rules/node-id.js';
import type { DutyEnd } from '../../sdk/store.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';
import { Versions } from './versions.js';

const { PENDING } = DUTY_LETTERS;

/** What one block did to a list's outcome, with its letters before and after. */
export interface DutyChange {
  readonly list: DutyList;
  readonly before: string;
  after: string;
}

/** The duties that are pending, and what becomes of them. */
export class Duties {
  readonly #outcomes: Versions<DutyOutcome>;
  /** By epoch, in chain order. */
  readonly #open = new Map<bigint, DutyList[]>();
  readonly #changes: DutyChange[] = [];

  constructor(
    state: MappingState,
    private readonly journal: Journal,
  ) {
    this.#outcomes = new Versions(DutyOutcome, state, journal);
    for (const list of state.openLists) this.#open.set(list.epochId, [...this.#listsOf(list.epochId), list]);
  }

  /** A node that already has a duty pending in the epoch gets no second one. */
  assign(epochId: bigint, dayId: number, nodes: readonly NodeId[], end: DutyEnd): void {
    const pending = new Set(this.pending(epochId));
    const nodeIds = [...new Set(nodes)].filter((node) => !pending.has(node));
    if (nodeIds.length === 0) return;
    const { timestamp } = this.journal.block;
    const { deadline = null, expectedEnd = null } = end;
    const list = this.journal.add(
      DutyList,
      { epochId, dayId, timestamp, deadline, expectedEnd, nodeIds },
      nodeIds.length,
    );
    this.#open.set(epochId, [...this.#listsOf(epochId), list]);
    this.#save(list, PENDING.repeat(nodeIds.length));
  }

  pending(epochId: bigint): NodeId[] {
    return this.#listsOf(epochId).flatMap((list) => this.pendingIn(list));
  }

  pendingIn(list: DutyList): NodeId[] {
    const letters = this.#lettersOf(list);
    return list.nodeIds.filter((_, place) => letters[place] === PENDING);
  }

  /** The lists that have a pending duty. */
  get openLists(): DutyList[] {
    return [...this.#open.values()].flat();
  }

  /** What has become of duties since the last call, in order. */
  takeChanges(): DutyChange[] {
    return this.#changes.splice(0);
  }

  excuse(epochId: bigint, nodes: readonly NodeId[]): void {
    for (const list of this.#listsOf(epochId)) {
      const letters = this.#lettersOf(list);
      const isExcused = (node: NodeId, place: number): boolean =>
        letters[place] === PENDING && nodes.includes(node);
      this.#save(
        list,
        list.nodeIds.map((node, place) => (isExcused(node, place) ? EXCUSED : letters[place])).join(''),
      );
    }
  }

  fulfil(epochId: bigint, node: NodeId): void {
    for (const list of this.#listsOf(epochId)) {
      const [place, letters] = [list.nodeIds.indexOf(node), this.#lettersOf(list)];
      if (letters[place] === PENDING)
        this.#save(list, letters.slice(0, place) + DUTY_LETTERS.DONE + letters.slice(place + 1));
    }
  }

  close(epochId: bigint, status: DutyStatus): void {
    for (const list of this.#listsOf(epochId)) this.#end(list, status);
  }

  get nextDeadline(): number | undefined {
    let next: number | undefined;
    for (const lists of this.#open.values())
      for (const { deadline } of lists)
        if (deadline !== null && deadline < (next ?? Infinity)) next = deadline;
    return next;
  }

  /** The pending duties whose deadline has come are missed. */
  passDeadlines(now: number): void {
    if ((this.nextDeadline ?? Infinity) > now) return;
    const due = this.openLists.filter(({ deadline }) => deadline !== null && deadline <= now);
    for (const list of due.sort((a, b) => a.id - b.id)) this.#end(list, 'MISSED');
  }

  #listsOf(epochId: bigint): readonly DutyList[] {
    return this.#open.get(epochId) ?? [];
  }

  #lettersOf({ id }: DutyList): string {
    return this.#outcomes.get(id)?.letters ?? '';
  }

  #end(list: DutyList, status: DutyStatus): void {
    this.#save(list, this.#lettersOf(list).replaceAll(PENDING, DUTY_LETTERS[status]));
  }

  #save(list: DutyList, letters: string): void {
    const isFinal = !letters.includes(PENDING);
    const before = this.#lettersOf(list);
    const last = this.#changes.at(-1);
    // A hundred signatures in one log make one change, so that its readers walk the list once.
    if (last?.list === list) last.after = letters;
    else if (before !== '') this.#changes.push({ list, before, after: letters });
    this.#outcomes.set({ id: list.id, letters, isFinal });
    if (!isFinal) return;
    const others = this.#listsOf(list.epochId).filter((other) => other !== list);
    if (others.length > 0) this.#open.set(list.epochId, others);
    else this.#open.delete(list.epochId);
  }
}
