import { Derived, Internal, Key, Stored } from './decorators.js';
import { Bool, Bytes, Int, Int53 } from './value-types.js';

export const POSITION_ID = 'Opaque. It is the same after indexing again, and sorts in chain order.';

/** A row that is appended at a block and never changes. Its id is a position (src/rules/position.ts). */
export abstract class Fact {
  @Key(Int53, 'position', POSITION_ID)
  id!: number;

  @Derived(Int, 'The block that it came from.', { followsId: true })
  blockNumber?: number;
}

/** A fact that comes from one log. */
export abstract class LogFact extends Fact {
  @Derived(Int, "The log's index in its block.")
  logIndex?: number;

  @Stored(Bytes, 'The transaction that emitted the log.')
  transactionHash!: string;

  /** How far its id is past its log's position, where the rows of one log, or of one before it, took that. */
  @Internal(Int, { nullable: true })
  idShift?: number | null;
}

/** One state of something that changes. It holds from `fromBlock` up to, but not at, `toBlock`. */
export abstract class Version {
  @Internal(Int, { primary: true })
  fromBlock?: number;

  @Internal(Int, { nullable: true })
  toBlock?: number | null;
}

/** A version of something that comes to an end, after which the indexer no longer holds it in memory. */
export abstract class FinishingVersion extends Version {
  @Internal(Bool)
  isFinal!: boolean;
}
