// What the operator says of each node. It is not from the chain, so it has no history by block.
import { Entity, Internal } from './decorators.js';
import { Bytes, Int, Text } from './value-types.js';

@Entity({ table: 'roster_entries' })
export class RosterEntry {
  @Internal(Int, { primary: true }) nodeId!: number;
  @Internal(Text, { nullable: true }) name!: string | null;
  /** Takes the owner's place in the reward files. */
  @Internal(Bytes, { nullable: true }) payoutAddress!: string | null;
}

/** A rate that holds from its day until the node's next one. */
@Entity({ table: 'roster_commissions' })
export class RosterCommission {
  @Internal(Int, { primary: true }) nodeId!: number;
  @Internal(Int, { primary: true }) fromDay!: number;
  @Internal(Int) bps!: number;
}
