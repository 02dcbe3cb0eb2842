import { Day } from './day.js';
import { Children, Derived, Entity, Internal, Key, Reference, Stored } from './decorators.js';
import { Duty } from './duty.js';
import { Submission } from './submission.js';
import { Bool, enumOf, Int, Int53, Uint256 } from './value-types.js';

const STATUSES = {
  OPEN: 'No work yet.',
  SUBMITTED: 'Work was submitted, and no completion.',
  COMPLETED: 'Work was submitted, and a completion.',
  MISSED: 'No work came in the time that the network allows. Work that comes late changes that.',
};

export type EpochStatus = keyof typeof STATUSES;

/** Rolled up from releases, assignments and submissions. Its table has more columns: see src/store/rollups. */
@Entity({
  table: 'epochs',
  description: 'A round of work: the unit in which the network calls on its validators.',
})
export class Epoch {
  @Key(Uint256, 'number', "The epoch's number. Numbers have gaps.")
  id!: bigint;

  @Derived(Uint256, "The epoch's number.", { followsId: true })
  number!: bigint;

  @Reference(() => Day, Int, 'The day of its first assignment, or of its release until then.')
  dayId!: number;

  @Stored(Int, 'The block that first released or assigned it.')
  blockNumber!: number;

  @Stored(Int53, 'When it was first released.', { nullable: true })
  releasedAt!: number | null;

  @Stored(Int53, 'When its validators were first ranked.', { nullable: true, needs: 'ranking' })
  assignedAt!: number | null;

  @Stored(Int, 'How many validators were ranked.', { nullable: true, needs: 'ranking' })
  validatorCount!: number | null;

  @Stored(Int, 'The block of its first assignment.', { nullable: true, needs: 'ranking' })
  assignedBlock!: number | null;

  @Derived(enumOf('EpochStatus', 'How far an epoch has come.', STATUSES), 'How far it has come.', {
    needs: 'missedEpochs',
  })
  status!: EpochStatus;

  @Derived(Int, 'Seconds from its first assignment to its first work.', { nullable: true, needs: 'ranking' })
  latencySeconds!: number | null;

  @Derived(Int, 'How many nodes were due in it. Null if the index does not know.', { nullable: true })
  dueCount!: number | null;

  @Derived(Int, 'How many of them have missed it. Null if the index does not know.', { nullable: true })
  missedCount!: number | null;

  /** Whether it lacks work or a completion. An index holds those that do. */
  @Internal(Bool, { derived: true })
  isUnfinished?: boolean;

  @Children(() => Duty, 'epoch', 'What each node that was due did.')
  duties?: Duty[];

  @Children(() => Submission, 'epoch', 'The work that was submitted for it.')
  submissions?: Submission[];
}
