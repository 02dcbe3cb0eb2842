import { Entity, Internal } from './decorators.js';
import { Bytes, Int, Int53 } from './value-types.js';

/** A block in which a handler ran. It gives chain time at past blocks, and shows where a branch forked. */
@Entity({ table: 'blocks' })
export class Block {
  @Internal(Int, { primary: true }) number!: number;
  @Internal(Bytes) hash!: string;
  /** The time of its last log. */
  @Internal(Int53) timestamp!: number;
  /** How many of its logs were handled. Null for a block that had settled before the count was kept. */
  @Internal(Int, { nullable: true }) logCount!: number | null;
}
