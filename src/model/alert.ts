import { ALERT_KINDS } from '../rules/watchdog.js';
import { Day } from './day.js';
import { Entity, Reference, Stored } from './decorators.js';
import { Fact } from './history.js';
import { Node } from './node.js';
import { enumOf, Int, Int53, Text } from './value-types.js';

@Entity({
  table: 'alerts',
  description:
    'Something that an operator should know. It follows from the indexed logs and chain time alone.',
})
export class Alert extends Fact {
  @Stored(enumOf('AlertKind', 'What the watchdog looks for.', ALERT_KINDS), 'What was seen.')
  kind!: keyof typeof ALERT_KINDS;

  @Reference(() => Node, Int, 'The node that it is about, if any.', { nullable: true })
  nodeId!: number | null;

  @Reference(() => Day, Int, 'The day that it was raised on; null before the first indexed day.', {
    nullable: true,
  })
  dayId!: number | null;

  @Stored(Text, 'One sentence for a person to read.')
  message!: string;

  @Stored(Int53, 'The chain time at which it was raised.')
  timestamp!: number;
}
