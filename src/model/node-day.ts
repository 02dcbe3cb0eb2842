import { Day } from './day.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Int, Text } from './value-types.js';

@Entity({ description: "One node's work on one day. It exists only if the node was active on that day." })
export class NodeDay {
  @Key(Text, 'text', 'The node and the day, such as "5-31".')
  id!: string;

  @Reference(() => Node, Int, 'The node.')
  nodeId!: number;

  @Reference(() => Day, Int, 'The day.')
  dayId!: number;

  @Derived(Int, 'Its batches on that day.')
  submitted!: number;

  @Derived(Int, 'Its completions on that day.')
  completed!: number;

  @Derived(Int, 'How many keys signed for it on that day.')
  signerCount!: number;
}
