// What an entity of a network's own has besides the fields that it declares.
import { Day } from './day.js';
import { Key, Reference, Stored } from './decorators.js';
import { FinishingVersion, LogFact } from './history.js';
import { Int, Int53, Text } from './value-types.js';

export abstract class OwnLog extends LogFact {
  @Stored(Int53, 'When it happened.', { followsId: true })
  timestamp!: number;

  @Reference(() => Day, Int, 'The day of its block; null before the first indexed day.', { nullable: true })
  dayId!: number | null;
}

export abstract class OwnVersion extends FinishingVersion {
  @Key(Text, 'text', 'As its handler chose it, in lower case.')
  id!: string;
}
