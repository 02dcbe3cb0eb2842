import { Derived, Internal, Key, Stored } from './decorators.js';
import { Bytes, Int, Int53 } from './value-types.js';

/** A row that is appended at a block and never changes. Its id is a position (src/rules/position.ts). */
export abstract class Fact {
  @Key(Int53, 'position', 'Opaque. It is the same after indexing again, and sorts in chain order.')
  id!: number;

  @Derived(Int, 'The block that it came from.', { followsId: true })
  blockNumber?: number;
}

/** A fact that stands for one log, and keeps every argument of it. */
export abstract class LogFact extends Fact {
  @Derived(Int, "The log's index in its block.")
  logIndex?: number;

  @Stored(Bytes, 'The transaction that emitted the log.')
  transactionHash!: string;
}

/** One state of something that changes rarely. It holds from `fromBlock` up to, but not at, `toBlock`. */
export abstract class Version {
  @Internal(Int, { primary: true })
  fromBlock?: number;

  @Internal(Int, { nullable: true })
  toBlock?: number | null;
}
