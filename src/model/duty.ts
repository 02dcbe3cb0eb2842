import type { DutyStatus } from '../rules/duties.js';
import type { NodeId } from '../rules/node-id.js';
import { Day } from './day.js';
import { Derived, Entity, Internal, Key, Reference } from './decorators.js';
import { Epoch } from './epoch.js';
import { Fact, FinishingVersion, POSITION_ID } from './history.js';
import { Node } from './node.js';
import { Submission } from './submission.js';
import { enumOf, Int, Int53, listOf, NodeKey, Text, Uint256 } from './value-types.js';

const STATUSES: Record<DutyStatus, string> = {
  PENDING: 'There is still time.',
  DONE: 'The node did the work.',
  MISSED: 'The time has passed with no work.',
  UNKNOWN: 'The chain does not show it. It is never counted as a miss.',
};

/** Drawn from the two tables below, which take a hundredth of the room that a row for each duty would. */
@Entity({ plural: 'Duties', description: 'The work that one node was due to do in one epoch.' })
export class Duty {
  @Key(Int53, 'position', POSITION_ID)
  id!: number;

  @Reference(() => Epoch, Uint256, 'The epoch that it was due in.')
  epochId!: bigint;

  @Reference(() => Node, NodeKey, 'The node that was due.')
  nodeId!: NodeId;

  @Reference(() => Day, Int, 'The day on which it fell to the node.', { followsId: true })
  dayId!: number;

  @Derived(enumOf('DutyStatus', 'What became of a duty.', STATUSES), 'What became of it.')
  status!: DutyStatus;

  @Derived(Int53, 'When it fell to the node.', { followsId: true })
  timestamp!: number;

  @Derived(Int, 'The block in which it fell to the node.', { followsId: true })
  blockNumber!: number;

  @Reference(() => Submission, Int53, 'The work that fulfilled it.', { nullable: true })
  submissionId!: number | null;

  /** The id of the first duty of its list. */
  @Internal(Int53, { derived: true, followsId: true })
  listId?: number;

  /** Its list's nodes and letters, by which a query passes over a list without taking it apart. */
  @Internal(listOf(NodeKey), { derived: true })
  listNodes?: NodeId[];

  @Internal(Text, { derived: true })
  listLetters?: string;
}

/** The nodes that are due in an epoch. Their duties' ids count up from the list's own. */
@Entity({ table: 'duty_lists' })
export class DutyList extends Fact {
  @Internal(Uint256) epochId!: bigint;
  @Internal(Int) dayId!: number;
  @Internal(Int53) timestamp!: number;
  /** The chain time at which its pending duties are missed, if time decides that. */
  @Internal(Int53, { nullable: true }) deadline!: number | null;
  /** Where an event ends them: when that is expected. */
  @Internal(Int53, { nullable: true }) expectedEnd!: number | null;
  @Internal(listOf(NodeKey)) nodeIds!: NodeId[];
}

/** What has become of a list's duties so far. It is final once none is pending. */
@Entity({ table: 'duty_outcomes' })
export class DutyOutcome extends FinishingVersion {
  @Key(Int53, 'position', "The list's id.") id!: number;
  /** One letter for each of the list's nodes: see src/rules/duties.ts. */
  @Internal(Text) letters!: string;
}
