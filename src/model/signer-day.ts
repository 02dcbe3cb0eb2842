import type { NodeId } from '../rules/node-id.js';
import { Day } from './day.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Signer } from './signer.js';
import { Bytes, Int, NodeKey, Text } from './value-types.js';

@Entity({ description: "One signer's work on one day. It exists only if the signer was active on that day." })
export class SignerDay {
  @Key(Text, 'text', 'The address and the day, joined by a hyphen.')
  id!: string;

  @Reference(() => Signer, Bytes, 'The signer.')
  signerId!: string;

  @Reference(() => Node, NodeKey, 'The node of its last submission on that day.', { nullable: true })
  nodeId!: NodeId | null;

  @Reference(() => Day, Int, 'The day.')
  dayId!: number;

  @Derived(Int, 'How many pieces of work it submitted on that day.')
  submitted!: number;

  @Derived(Int, 'Its completions on that day.', { needs: 'completions' })
  completed!: number;
}
