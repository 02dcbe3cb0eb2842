import type { NodeId } from '../rules/node-id.js';
import { Day } from './day.js';
import { Derived, Entity, Internal, Reference, Stored } from './decorators.js';
import { Epoch } from './epoch.js';
import { LogFact } from './history.js';
import { Node } from './node.js';
import { Signer } from './signer.js';
import { Bytes, enumOf, Int, Int53, listOf, NodeKey, Uint256 } from './value-types.js';

const OF_LIST = { derived: true, onlyWith: 'listedSubmissions' } as const;

@Entity({
  table: 'submissions',
  description: 'One piece of work that a validator did for an epoch.',
})
export class Submission extends LogFact {
  @Stored(enumOf('SubmissionKind', 'The kinds of work on this network.', {}), 'Which kind of work it is.')
  kind!: string;

  @Derived(Uint256, 'The epoch that it is for.')
  epochNumber?: bigint;

  @Reference(() => Epoch, Uint256, 'That epoch; null if it is unknown or before the start block.', {
    mayDangle: true,
  })
  epochId!: bigint;

  @Reference(() => Day, Int, "The day of its own block, which may be after its epoch's.", { followsId: true })
  dayId!: number;

  @Reference(() => Signer, Bytes, 'The key that it was signed with.')
  signerId!: string;

  @Reference(() => Node, NodeKey, 'The node that the signer then belonged to. With none, it earns nothing.', {
    nullable: true,
  })
  nodeId!: NodeId | null;

  @Stored(Int53, 'When it was submitted.', { followsId: true })
  timestamp!: number;

  @Derived(
    Int,
    "Seconds from its epoch's first assignment or, on a network with none, from the epoch's start. Null if the index has none before it.",
    { nullable: true },
  )
  latencySeconds?: number | null;

  /** Its list's id, nodes and signers: see src/store/submission-lists.ts. */
  @Internal(Int53, { ...OF_LIST, followsId: true }) listId?: number;
  @Internal(listOf(NodeKey), OF_LIST) listNodes?: (NodeId | null)[];
  @Internal(listOf(Bytes), OF_LIST) listSigners?: string[];
}
