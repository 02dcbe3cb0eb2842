import type { NodeId } from '../rules/node-id.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Bytes, Int, Int53, NodeKey, Text, Uint256 } from './value-types.js';

/** Drawn from the versions of nodes. */
@Entity({ description: 'A node as it stood after a block that changed it.' })
export class NodeSnapshot {
  @Key(Text, 'text', 'Opaque. It sorts in chain order.')
  id!: string;

  @Reference(() => Node, NodeKey, 'The node.')
  nodeId!: NodeId;

  @Derived(Int, 'The block.', { followsId: true })
  blockNumber!: number;

  @Derived(Int53, "That block's time.", { followsId: true })
  timestamp!: number;

  @Derived(Bytes, 'Its owner.', { nullableWith: 'lateStart' })
  owner!: string | null;

  @Derived(Bytes, 'The address that it worked under.', { nullable: true })
  validatorAddress!: string | null;

  @Derived(Uint256, "Its operator's own stake.")
  stake!: bigint;

  @Derived(Uint256, 'What others had staked with it.')
  delegatedStake!: bigint;

  @Derived(Int, "The operator's cut of its rewards, in basis points.", {
    nullable: true,
    needs: 'chainRewards',
  })
  commissionBps!: number | null;
}
