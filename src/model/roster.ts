// What the operator says of each node. It is not from the chain, so it has no history by block.
import type { NodeId } from '../rules/node-id.js';
import { Entity, Internal } from './decorators.js';
import { Bytes, Int, Int53, NodeKey, Text } from './value-types.js';

@Entity({ table: 'roster_entries' })
export class RosterEntry {
  @Internal(NodeKey, { primary: true }) nodeId!: NodeId;
  @Internal(Text, { nullable: true }) name!: string | null;
  /** Takes the owner's place in the reward files. */
  @Internal(Bytes, { nullable: true }) payoutAddress!: string | null;
  /** How long the node has promised to stay, from its joining. It never changes once it is set. */
  @Internal(Int, { nullable: true }) lockUpDays!: number | null;
  /** The start of the UTC day before which the node will not shut down. */
  @Internal(Int53, { nullable: true }) earliestShutdown!: number | null;
}

/** A rate that holds from its day until the node's next one. */
@Entity({ table: 'roster_commissions' })
export class RosterCommission {
  @Internal(NodeKey, { primary: true }) nodeId!: NodeId;
  @Internal(Int, { primary: true }) fromDay!: number;
  @Internal(Int) bps!: number;
}
