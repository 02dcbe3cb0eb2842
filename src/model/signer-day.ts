import { Day } from './day.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Signer } from './signer.js';
import { Bytes, Int, Text } from './value-types.js';

@Entity({ description: "One signer's work on one day. It exists only if the signer was active on that day." })
export class SignerDay {
  @Key(Text, 'text', 'The address and the day, joined by a hyphen.')
  id!: string;

  @Reference(() => Signer, Bytes, 'The signer.')
  signerId!: string;

  @Reference(() => Node, Int, 'The node of its last submission on that day.', { nullable: true })
  nodeId!: number | null;

  @Reference(() => Day, Int, 'The day.')
  dayId!: number;

  @Derived(Int, 'Its batches on that day.')
  submitted!: number;

  @Derived(Int, 'Its completions on that day.')
  completed!: number;
}
