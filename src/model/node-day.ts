import type { NodeId } from '../rules/node-id.js';
import { Day } from './day.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Int, NodeKey, Text, Uint256 } from './value-types.js';

@Entity({ description: "One node's figures for one day. It exists only if there are any." })
export class NodeDay {
  @Key(Text, 'text', 'The node and the day, such as "5-31".')
  id!: string;

  @Reference(() => Node, NodeKey, 'The node.')
  nodeId!: NodeId;

  @Reference(() => Day, Int, 'The day.')
  dayId!: number;

  @Derived(Int, 'How many pieces of work it submitted on that day.')
  submitted!: number;

  @Derived(Int, 'Its completions on that day.', { needs: 'completions' })
  completed!: number;

  @Derived(Int, 'How many keys signed for it on that day.')
  signerCount!: number;

  @Derived(Int, 'How many duties fell to it on that day. Null if the index knows of none.', {
    nullable: true,
  })
  due!: number | null;

  @Derived(Int, 'How many of those it missed.', { nullable: true })
  missed!: number | null;

  @Derived(
    Uint256,
    'What it and its delegators earned on that day. Null if that cannot be known, as under a policy while the day is open.',
    {
      nullable: true,
      needs: 'rewards',
    },
  )
  earned!: bigint | null;
}
