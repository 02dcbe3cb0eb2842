import { Day } from './day.js';
import { Derived, Entity, Internal, Reference, Stored } from './decorators.js';
import { Epoch } from './epoch.js';
import { LogFact } from './history.js';
import { Node } from './node.js';
import { Signer } from './signer.js';
import { Bytes, enumOf, Int, Int53, Text, Uint256 } from './value-types.js';

const KINDS = {
  BATCH: 'A SnapshotBatchSubmitted log.',
  COMPLETION: 'A BatchSubmissionsCompleted log.',
};

export type SubmissionKind = keyof typeof KINDS;

@Entity({
  table: 'submissions',
  description: "A validator's batch for an epoch, or its word that it is done.",
})
export class Submission extends LogFact {
  @Stored(enumOf('SubmissionKind', 'The two steps of submitting.', KINDS), 'Which step it is.')
  kind!: SubmissionKind;

  @Derived(Uint256, 'The epoch that it is for.')
  epochNumber?: bigint;

  @Reference(() => Epoch, Uint256, 'That epoch; null if it is unknown or before the start block.', {
    mayDangle: true,
  })
  epochId!: bigint;

  @Reference(() => Day, Int, "The day of its own block, which may be after its epoch's.", { followsId: true })
  dayId!: number;

  @Reference(() => Signer, Bytes, 'The sender of its transaction.')
  signerId!: string;

  @Reference(() => Node, Int, 'The node that the signer then belonged to. With none, it earns nothing.', {
    nullable: true,
  })
  nodeId!: number | null;

  @Stored(Text, "A batch's content id. Bytes that are not text show as U+FFFD.", { nullable: true })
  batchCid!: string | null;

  @Stored(Int53, 'When it was submitted.')
  timestamp!: number;

  /** The log's data, kept only where `batchCid` could not hold it exactly. */
  @Internal(Bytes, { nullable: true })
  rawData!: string | null;
}
