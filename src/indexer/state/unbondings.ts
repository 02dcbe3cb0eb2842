import { EpochTick } from '../../model/facts.js';
import { Unbonding } from '../../model/unbonding.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';
import type { Nodes } from './nodes.js';
import { FieldCopier } from './values.js';
import { Versions } from './versions.js';

const TERMS = ['holder', 'amount', 'startedAt', 'endsAtEpoch', 'claimableAt', 'isEstimate', 'isOwn'];

interface Terms {
  readonly endsAt?: bigint | null;
  readonly endsAtEpoch?: bigint | null;
}

const isOpen = ({ status }: Unbonding): boolean => status === 'UNBONDING' || status === 'CLAIMABLE';

/** The store's `unbondings`. An operator's own stay in memory once they are closed, since alerts follow them. */
export class Unbondings {
  readonly #rows: Versions<Unbonding>;
  readonly #fields: FieldCopier;
  /** The ids of the open ones. */
  readonly #byKey = new Map<string, number>();
  /** The ids of the operators' own whose end may be yet to report. */
  readonly unreported = new Set<number>();
  #epoch: bigint | null;

  constructor(
    state: MappingState,
    private readonly journal: Journal,
    private readonly nodes: Nodes,
  ) {
    this.#rows = new Versions(Unbonding, state, journal);
    this.#fields = new FieldCopier(journal.model, this.#rows.entity, TERMS, ['node', 'endsAt']);
    this.#epoch = state.unbondingEpoch;
    for (const row of this.#rows.all()) this.#index(row);
  }

  withId(id: number): Readonly<Unbonding> | undefined {
    return this.#rows.get(id);
  }

  get(key: string): Readonly<Unbonding> | undefined {
    return this.#rows.get(this.#byKey.get(key) ?? -1);
  }

  open(): Unbonding[] {
    return [...this.#rows.all()].filter(isOpen).sort((a, b) => a.id - b.id);
  }

  start(key: string, given: Terms & { readonly node: unknown }): void {
    const row = {
      id: 0,
      key,
      nodeId: given.node === null ? null : this.nodes.require(given.node).id,
      startedAt: this.journal.block.timestamp,
      ...{ endsAt: null, endsAtEpoch: null, claimableAt: null, isEstimate: false },
      ...{ status: 'UNBONDING', isOwn: false, isFinal: false },
    } as Unbonding;
    const checked = this.#withTerms(row, given);
    this.#save({ ...checked, id: this.#byKey.get(key) ?? this.journal.takeId(this.#rows.entity) });
  }

  update(key: string, given: Terms): void {
    const row = this.get(key);
    if (!row) throw new Error(`No unbonding is open under the key ${key}`);
    this.#save(this.#withTerms({ ...row }, given));
  }

  claim(key: string): void {
    this.#close(key, 'CLAIMED');
  }

  cancel(key: string): void {
    this.#close(key, 'CANCELLED');
  }

  reachEpoch(number: bigint | number, seconds?: number): void {
    const epoch = (this.#epoch = BigInt(number));
    const { timestamp } = this.journal.block;
    this.journal.add(EpochTick, {
      epoch,
      timestamp,
      seconds: seconds === undefined ? null : Math.round(seconds),
    });
    for (const row of this.#rows.all())
      if (row.status === 'UNBONDING' && this.#hasReached(row)) this.#save(this.#byEpoch(row));
  }

  #hasReached({ endsAtEpoch }: Unbonding): boolean {
    return endsAtEpoch !== null && this.#epoch !== null && endsAtEpoch <= this.#epoch;
  }

  #withTerms(row: Unbonding, given: Terms): Unbonding {
    this.#fields.copy(row, given);
    if (given.endsAt !== undefined) row.endsAt = given.endsAt;
    if (row.endsAtEpoch !== null) return this.#byEpoch(row);
    if (typeof row.endsAt !== 'bigint')
      throw new TypeError('An unbonding needs endsAt or endsAtEpoch, as a bigint');
    return row;
  }

  /** One whose epoch has come keeps the time at which it did. One whose epoch has moved away waits again. */
  #byEpoch(row: Unbonding): Unbonding {
    if (!this.#hasReached(row)) return { ...row, status: 'UNBONDING', endsAt: null, isEstimate: true };
    return { ...this.#ended(row), status: 'CLAIMABLE' };
  }

  #ended(row: Unbonding): Unbonding {
    return row.endsAt === null
      ? { ...row, endsAt: BigInt(this.journal.block.timestamp), isEstimate: false }
      : row;
  }

  #close(key: string, status: 'CLAIMED' | 'CANCELLED'): void {
    const row = this.get(key);
    if (row)
      this.#save({
        ...this.#ended(row),
        status,
        claimableAt: null,
        isFinal: !row.isOwn || status === 'CANCELLED',
      });
  }

  #save(row: Unbonding): void {
    this.#rows.set(row);
    this.#index(row);
  }

  #index(row: Unbonding): void {
    if (isOpen(row)) this.#byKey.set(row.key, row.id);
    else if (this.#byKey.get(row.key) === row.id) this.#byKey.delete(row.key);
    if (row.isOwn && !row.isFinal) this.unreported.add(row.id);
    else this.unreported.delete(row.id);
  }
}
