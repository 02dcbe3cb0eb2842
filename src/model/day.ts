import { Children, Derived, Entity, Internal, Key, Stored } from './decorators.js';
import { Epoch } from './epoch.js';
import { NodeDay } from './node-day.js';
import { SignerDay } from './signer-day.js';
import { Submission } from './submission.js';
import { Bool, Bytes, Int, Int53, Text, Uint256 } from './value-types.js';

@Entity({
  table: 'days',
  description:
    "A day of the network, by UTC or by an event: the blocks from its first up to the next day's first.",
})
export class Day {
  @Key(Int, 'number', 'The day\'s number, such as "31".')
  id!: number;

  @Derived(Int, "The day's number.", { followsId: true })
  number?: number;

  @Stored(Int, 'Its first block.', { followsId: true })
  startBlock!: number;

  @Stored(Int, 'Its last block; null while it is open.', { nullable: true })
  endBlock?: number | null;

  @Stored(Int53, 'When it started. For a first day with no event, that is the time of its first log.')
  startedAt!: number;

  @Derived(Text, 'The date of its start in UTC, such as 2026-12-01.')
  date?: string;

  @Stored(Int53, 'When the next day started; null while it is open.', { nullable: true })
  endedAt?: number | null;

  @Derived(Bool, 'Whether a later day has started.')
  isClosed?: boolean;

  @Derived(
    Bool,
    'Whether a failed check puts its figures in doubt, whatever `block` says. See `Network.checks`.',
  )
  hasFailedCheck?: boolean;

  @Derived(Int, 'How many epochs belong to it.')
  epochCount?: number;

  @Derived(Int, 'How many pieces of work were submitted in its blocks.')
  submitted?: number;

  @Derived(Int, 'Completions in its blocks.', { needs: 'completions' })
  completed?: number;

  @Derived(Int, 'Signers that submitted work in it.')
  signerCount?: number;

  @Derived(Int, 'Nodes with a submission of any kind in it.')
  activeNodeCount?: number;

  @Derived(Int, 'The number of validators in its first assignment.', { nullable: true, needs: 'ranking' })
  validatorCount?: number | null;

  @Derived(Int, 'How many of its epochs have the status MISSED.', { needs: 'missedEpochs' })
  missedEpochCount?: number;

  @Derived(Int, 'How many duties fell to nodes on it. Null if the index knows of none.', { nullable: true })
  due?: number | null;

  @Derived(Int, 'How many of those were missed.', { nullable: true })
  missed?: number | null;

  @Derived(
    Uint256,
    'What all nodes earned on it. Null if that cannot be known, as under a policy while it is open.',
    { nullable: true, needs: 'rewards' },
  )
  earned?: bigint | null;

  @Children(() => Epoch, 'day', 'The epochs that belong to it.')
  epochs?: Epoch[];

  @Children(() => Submission, 'day', 'The submissions in its blocks.')
  submissions?: Submission[];

  @Children(() => NodeDay, 'day', "Each node's figures for it.")
  nodeDays?: NodeDay[];

  @Children(() => SignerDay, 'day', "Each active signer's work on it.")
  signerDays?: SignerDay[];

  /** The block from which the index knows the day: `startBlock`, but for a first day with no event that of its first log. */
  @Internal(Int)
  knownFromBlock!: number;

  /** The hash of `endBlock`, by which a reward window names the chain that it was counted on. */
  @Internal(Bytes, { nullable: true })
  endBlockHash?: string | null;
}
