import type { NodeId } from '../rules/node-id.js';
import { ALERT_KINDS } from '../rules/watchdog.js';
import { Day } from './day.js';
import { Entity, Internal, Reference, Stored } from './decorators.js';
import { Fact } from './history.js';
import { Node } from './node.js';
import { enumOf, Int, Int53, NodeKey, Text } from './value-types.js';

@Entity({
  table: 'alerts',
  description:
    'Something that an operator should know. But for CHECK_FAILED, it follows from the indexed logs and chain time alone.',
})
export class Alert extends Fact {
  @Stored(enumOf('AlertKind', 'What the watchdog looks for.', ALERT_KINDS), 'What was seen.')
  kind!: string;

  @Reference(() => Node, NodeKey, 'The node that it is about, if any.', { nullable: true })
  nodeId!: NodeId | null;

  @Reference(() => Day, Int, 'The day that it was raised on; null before the first indexed day.', {
    nullable: true,
  })
  dayId!: number | null;

  @Stored(Text, 'One sentence for a person to read.')
  message!: string;

  @Stored(Int53, 'The chain time at which it was raised.')
  timestamp!: number;

  /** The id of the unbonding that it is about, if any. */
  @Internal(Int53, { nullable: true })
  unbondingId?: number | null;
}
