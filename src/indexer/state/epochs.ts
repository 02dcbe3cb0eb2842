import { COMPLETION } from '../../model/description.js';
import { EpochAssignment, EpochRelease } from '../../model/facts.js';
import { Submission } from '../../model/submission.js';
import type { NodeId } from '../../rules/node-id.js';
import type { Watchdog } from '../../rules/watchdog.js';
import { int } from '../../sdk/bounds.js';
import type { DutyEnd } from '../../sdk/store.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Days } from './days.js';
import type { Duties } from './duties.js';
import type { Journal } from './journal.js';
import type { Nodes, Signers } from './nodes.js';
import { checkedAmount, FieldCopier } from './values.js';
import type { Variables } from './variables.js';

/** The variable for an epoch that was opened before the first indexed day, and so has no row. */
const EARLY_EPOCH = '$epoch';

interface Parts {
  readonly journal: Journal;
  readonly nodes: Nodes;
  readonly signers: Signers;
  readonly days: Days;
  readonly duties: Duties;
  readonly variables: Variables;
  readonly watchdog: Watchdog;
}

interface Context extends Parts {
  readonly usualKind: string;
  lastRanked: bigint | null;
  readonly fields: Readonly<Record<'release' | 'ranking' | 'submission', FieldCopier>>;
}

function epochIdOf(number: bigint | number): bigint {
  return checkedAmount("An epoch's number", Number.isInteger(number) ? BigInt(number) : number);
}

/** One epoch, as a handler gets it. */
class EpochHandle {
  constructor(
    private readonly number: bigint | null,
    private readonly context: Context,
  ) {}

  get #id(): bigint {
    if (this.number === null) throw new Error('No epoch has been opened: call epochs.open first');
    return this.number;
  }

  assign(due: Iterable<unknown>, end: DutyEnd = {}): void {
    const { journal, duties, nodes } = this.context;
    if (!journal.day) return;
    if (![end.deadline, end.expectedEnd].every((time) => time === undefined || Number.isSafeInteger(time)))
      throw new TypeError('A deadline or an expected end must be a number of Unix seconds');
    duties.assign(
      this.#id,
      journal.day.id,
      [...due].map((node) => nodes.require(node).id),
      end,
    );
  }

  excuse(excused: Iterable<unknown>): void {
    const { duties, nodes } = this.context;
    if (this.number !== null)
      duties.excuse(
        this.number,
        [...excused].map((node) => nodes.require(node).id),
      );
  }

  submit(node: unknown, work: { kind?: string; signer?: string } = {}): void {
    const { journal, nodes, signers, duties, watchdog, fields, usualKind } = this.context;
    if (!journal.day) return;
    journal.requireLog('A submission');
    const known = node === null ? undefined : nodes.require(node);
    const nodeId = known?.id ?? null;
    const signer = work.signer ?? known?.validatorAddress ?? known?.owner;
    if (signer == null) throw new Error('A submission needs a signer, or a node with an address');
    const [epochId, { timestamp }] = [this.#id, journal.block];
    const row = { kind: usualKind, epochId, dayId: journal.day.id, signerId: signer, nodeId, timestamp };
    fields.submission.copy(row, work);
    if (!signers.get(signer)) signers.set(signer, { nodeId, isAuthorized: nodeId !== null });
    row.signerId = signers.get(signer)?.id ?? signer;
    journal.add(Submission, row);
    if (row.kind !== COMPLETION) {
      watchdog.batched(epochId);
      if (nodeId !== null) duties.fulfil(epochId, nodeId);
    }
    watchdog.submitted(row.signerId, nodeId, timestamp);
  }

  close(status: 'MISSED' | 'UNKNOWN' = 'MISSED'): void {
    if (this.number !== null) this.context.duties.close(this.number, status);
  }

  pending(): NodeId[] {
    return this.number === null ? [] : this.context.duties.pending(this.number);
  }

  rank(count: bigint | number, given?: object): boolean {
    const { journal, watchdog, fields, lastRanked } = this.context;
    if (!journal.day) return false;
    const validatorCount = int(count, 'validatorCount');
    const row = {
      epochId: this.#id,
      dayId: journal.day.id,
      validatorCount,
      timestamp: journal.block.timestamp,
    };
    journal.add(EpochAssignment, fields.ranking.copy(row, given));
    watchdog.assigned(validatorCount);
    const isLatest = lastRanked === null || row.epochId > lastRanked;
    if (isLatest) this.context.lastRanked = row.epochId;
    return isLatest;
  }
}

/** The store's `epochs`. */
export class Epochs {
  readonly #context: Context;
  #last: bigint | null;

  constructor(state: MappingState, parts: Parts) {
    const { model } = parts.journal;
    const fields = {
      release: new FieldCopier(model, model.of(EpochRelease)),
      ranking: new FieldCopier(model, model.of(EpochAssignment)),
      submission: new FieldCopier(model, model.of(Submission), ['kind'], ['signer']),
    };
    this.#context = {
      ...parts,
      fields,
      lastRanked: state.lastRanked,
      usualKind: Object.keys(model.network.kinds.submission)[0] ?? '',
    };
    this.#last = state.lastEpoch ?? (parts.variables.get(EARLY_EPOCH) as bigint | undefined) ?? null;
  }

  get hasOpened(): boolean {
    return this.#last !== null;
  }

  get current(): EpochHandle {
    return new EpochHandle(this.#last, this.#context);
  }

  open(number: bigint | number, given?: object): EpochHandle {
    const { journal, days, watchdog, fields, variables } = this.#context;
    // A timer can open an epoch before any log has opened the first day.
    days.openFirst();
    const [epochId, { timestamp }] = [epochIdOf(number), journal.block];
    if (journal.day) {
      journal.add(EpochRelease, fields.release.copy({ epochId, dayId: journal.day.id, timestamp }, given));
      watchdog.released(epochId, timestamp);
    } else {
      variables.set(EARLY_EPOCH, epochId);
    }
    this.#last = epochId;
    return this.current;
  }

  get(number: bigint | number): EpochHandle {
    return new EpochHandle(epochIdOf(number), this.#context);
  }
}
