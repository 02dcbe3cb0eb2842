import type { NodeId } from '../rules/node-id.js';
import { Children, Derived, Entity, Key, Reference, Stored } from './decorators.js';
import { Version } from './history.js';
import { Node } from './node.js';
import { SignerDay } from './signer-day.js';
import { Submission } from './submission.js';
import { Bool, Bytes, Int, NodeKey } from './value-types.js';

@Entity({ table: 'signers', description: 'A key that a node has authorised, or that has sent a submission.' })
export class Signer extends Version {
  @Key(Bytes, 'address', 'The address in lower case. Any case finds it.')
  id!: string;

  @Reference(() => Node, NodeKey, 'The node that it signs for, or last did.', { nullable: true })
  nodeId!: NodeId | null;

  @Stored(Bool, 'Whether it signs for that node now.')
  isAuthorized!: boolean;

  @Derived(Int, 'How many pieces of work it has submitted.')
  submitted?: number;

  @Derived(Int, 'Completions that it has submitted.', { needs: 'completions' })
  completed?: number;

  @Children(() => Submission, 'signer', 'All that it has submitted.')
  submissions?: Submission[];

  @Children(() => SignerDay, 'signer', 'Its work on each day that it was active.')
  signerDays?: SignerDay[];
}
