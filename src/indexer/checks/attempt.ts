// Runs checks at one block, and notes what they say.
import { StatePruned, ViewMissing, ViewReader } from '../../chain/views.js';
import type { Check, Checking, History, Place } from '../../sdk/checks.js';
import type { Store } from '../../sdk/store.js';
import type { Reading, Views } from '../../sdk/views.js';
import { readActivityStart } from '../../store/checks/history.js';
import { handlerError, isMistake } from '../handler-error.js';
import { mapperAfter, type Subject } from '../verify/replay.js';
import { IndexHistory, type Moment } from './history.js';

export interface Finding extends Place {
  readonly message: string;
}

export interface Attempt {
  readonly findings: readonly Finding[];
  /** What could not be compared, and why. */
  readonly skipped: string | null;
  /** Whether the state of the block itself was gone. */
  readonly isPruned: boolean;
  readonly isIncremental: boolean;
  readonly againFrom: number;
}

/** The index as it stood after a block. */
export interface Standpoint {
  readonly subject: Subject;
  readonly at: Moment;
  readonly store: Store;
  readonly startedAt: number;
}

export async function standAt(subject: Subject, { number, hash, timestamp }: Moment): Promise<Standpoint> {
  const at = { number, hash, timestamp };
  const { store } = await mapperAfter(subject, number);
  Object.assign(store.block, at);
  const startedAt = await subject.database.read((session) => readActivityStart(session, number));
  return { subject, at, store: store.typed, startedAt };
}

function isReading(value: unknown): value is Reading<unknown> {
  const kind = (value as { kind?: unknown } | null | undefined)?.kind;
  return kind === 'value' || kind === 'pruned' || kind === 'none';
}

function agree(indexed: unknown, reported: unknown, tolerance = 0n): boolean {
  if (typeof indexed !== 'bigint' || typeof reported !== 'bigint')
    return String(indexed) === String(reported);
  return indexed - reported <= tolerance && reported - indexed <= tolerance;
}

class Notes {
  readonly findings: Finding[] = [];
  readonly skipped: string[] = [];
  hasMetPruned = false;

  readonly fail: Checking['fail'] = (message, place) => void this.findings.push({ ...place, message });

  readonly compare: Checking['compare'] = (what, indexed, given, { tolerance, ...place } = {}) => {
    this.hasMetPruned ||= isReading(given) && given.kind === 'pruned';
    const reported = isReading(given) ? (given.kind === 'value' ? given.value : undefined) : given;
    if (reported === undefined) this.skipped.push(what);
    else if (!agree(indexed, reported, tolerance))
      this.fail(
        `${what} is ${String(indexed)} in the database, but the contract reports ${reported as string}`,
        place,
      );
  };
}

function describeSkipped([first, ...others]: readonly string[], isPruned: boolean): string | null {
  if (first === undefined) return null;
  const cause = isPruned ? 'the endpoint no longer has that state' : 'the contract does not have that view';
  return `${first}${others.length > 0 ? ` (and ${others.length} more)` : ''}: ${cause}`;
}

/** `since` is the block from which it visits epochs. */
export async function attempt(check: Check, standpoint: Standpoint, since = 0): Promise<Attempt> {
  const { subject, at, store, startedAt } = standpoint;
  const { chain, deployment } = subject.source;
  const [here, elsewhere] = [
    new ViewReader(chain, deployment.contracts),
    new ViewReader(chain, deployment.contracts),
  ];
  const views: Views = { ...here.at(() => at), at: (block) => elsewhere.at(() => block) };
  const history = new IndexHistory(subject, at, startedAt, since);
  const notes = new Notes();
  try {
    const checking = { compare: notes.compare, fail: notes.fail, history: history as unknown as History };
    await check.run(Object.create(store, { views: { value: views } }) as Store, checking);
  } catch (error) {
    if (!(error instanceof StatePruned || error instanceof ViewMissing))
      throw isMistake(error)
        ? handlerError(error, `The check "${check.name}"`, `at block ${at.number}`)
        : error;
    notes.hasMetPruned ||= error instanceof StatePruned;
    notes.skipped.push('A view that it reads');
  }
  const isPruned = here.hasMissedState;
  if (isPruned && notes.skipped.length === 0) notes.skipped.push('A view that it reads');
  return {
    findings: notes.findings,
    skipped: describeSkipped(notes.skipped, isPruned || elsewhere.hasMissedState || notes.hasMetPruned),
    isPruned,
    isIncremental: history.isIncremental,
    againFrom: history.againFrom,
  };
}
