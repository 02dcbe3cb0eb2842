import { MISSED_AFTER_SECONDS } from '../rules/epoch.js';
import { Day } from './day.js';
import { Children, Derived, Entity, Key, Reference, Stored } from './decorators.js';
import { Submission } from './submission.js';
import { enumOf, Int, Int53, Uint256 } from './value-types.js';

const STATUSES = {
  OPEN: 'No batch yet.',
  SUBMITTED: 'A batch, but no completion.',
  COMPLETED: 'A batch and a completion.',
  MISSED: `No batch ${MISSED_AFTER_SECONDS} seconds of chain time after its release. A late batch mends it.`,
};

export type EpochStatus = keyof typeof STATUSES;

/** Rolled up from releases, assignments and submissions. Its table has more columns: see src/store/rollups. */
@Entity({
  table: 'epochs',
  description: 'A unit of work that the data market releases, for which one validator submits a batch.',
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

  @Stored(Uint256, 'The first block of the source chain that it covers.', { nullable: true })
  sourceBegin!: bigint | null;

  @Stored(Uint256, 'The last block of the source chain that it covers.', { nullable: true })
  sourceEnd!: bigint | null;

  @Stored(Int53, 'When its validators were first ranked.', { nullable: true })
  assignedAt!: number | null;

  @Stored(Uint256, 'The seed of that ranking.', { nullable: true })
  seed!: bigint | null;

  @Stored(Int, 'How many validators were ranked.', { nullable: true })
  validatorCount!: number | null;

  @Stored(Int, 'The block of its first assignment.', { nullable: true })
  assignedBlock!: number | null;

  @Derived(enumOf('EpochStatus', 'How far an epoch has come.', STATUSES), 'How far it has come.')
  status!: EpochStatus;

  @Derived(Int, 'Seconds from its first assignment to its first batch.', { nullable: true })
  latencySeconds!: number | null;

  @Children(() => Submission, 'epoch', 'Its batches and completions.')
  submissions?: Submission[];
}
