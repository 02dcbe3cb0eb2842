// An endpoint can leave logs out and say nothing. The contracts' own state is a second witness, and a check asks it.
import type { EpochRecord as SharedEpochRecord, Unclaimed } from '../rules/checks.js';
import type { Added, NodeIdOf, RowOf, Schema } from './schema.js';
import type { Store } from './store.js';
import type { Views } from './views.js';

/**
 * Where the cause of a failure lies, by block or by chain time. Only the days there are affected. With no end, all
 * later days are too. With no start, loomdex looks for the block at which the check began to fail.
 */
export interface Place {
  readonly fromBlock?: number | null | undefined;
  readonly toBlock?: number | null | undefined;
  readonly fromTime?: bigint | number | undefined;
  readonly toTime?: bigint | number | undefined;
}

/** What the index holds of an epoch, with the network's own fields. */
export type EpochRecord<S extends Schema = Schema> = RowOf<S, Added<S, 'Epoch'>> & SharedEpochRecord;

/** What the index has recorded up to the block that is being checked. */
export interface History<S extends Schema = Schema> {
  /** The chain time from which activity is indexed: 0 for all of it, and Infinity before a late start's first day. */
  readonly startedAt: number;
  /** An epoch that was opened, by its number or its place. */
  epoch(which: bigint | 'first' | 'last'): Promise<EpochRecord<S> | undefined>;
  /**
   * Visits the epochs that have not been checked yet, in order and many at once. Ask `views` only for what a contract
   * keeps for ever, since they may be those of a later block.
   */
  eachEpoch(
    visit: (
      epoch: EpochRecord<S>,
      previous: EpochRecord<S> | undefined,
      views: Views,
    ) => void | Promise<void>,
  ): Promise<void>;
  /** Has the next run visit this epoch again, and all later ones. It does so anyway for those under an hour old. */
  visitAgain(epoch: EpochRecord<S>): void;
  /** Every call of `days.start`, in chain order. */
  dayStarts(): Promise<{ readonly day: number; readonly block: number }[]>;
  /** The nodes for which `nodes.record` was called with this kind. */
  nodesWith(kind: string): Promise<Set<NodeIdOf<S>>>;
  /** It leaves out a node for which the index cannot know. */
  unclaimedRewards(): Promise<Map<NodeIdOf<S>, Unclaimed>>;
}

export interface Checking<S extends Schema = Schema> {
  /**
   * Fails if the two differ. `reported` is a value or a view's reading. If it is undefined, or the view gave nothing,
   * this is reported as not checked.
   */
  readonly compare: (
    what: string,
    indexed: unknown,
    reported: unknown,
    options?: Place & { readonly tolerance?: bigint },
  ) => void;
  /** Fails with a sentence of your own. */
  readonly fail: (message: string, place?: Place) => void;
  readonly history: History<S>;
}

export interface CheckOptions {
  /** False if a lost log cannot be the cause, as with a replaced contract. No block is then read again. */
  readonly canRepair?: boolean;
}

export interface Check<S extends Schema = Schema> extends CheckOptions {
  /** A few words, by which `status` and the API know it. */
  readonly name: string;
  /** It must change nothing in the store. */
  readonly run: (store: Store<S>, checking: Checking<S>) => void | Promise<void>;
}
