import { Entity, Stored } from './decorators.js';
import { LogFact } from './history.js';
import { Bytes, Text } from './value-types.js';

@Entity({ table: 'indexing_errors', description: 'A log that could not be understood. It is kept whole.' })
export class IndexingError extends LogFact {
  @Stored(Text, 'The event that its first topic names.')
  event!: string;

  @Stored(Text, 'What is wrong with it.')
  message!: string;

  @Stored(Bytes, 'The contract that emitted it.')
  address!: string;

  @Stored(Bytes, 'The sender of its transaction, if it was meant as a submission.', { nullable: true })
  sender!: string | null;

  @Stored(Bytes, 'Its topics, 32 bytes each, end to end.')
  topics!: string;

  @Stored(Bytes, 'Its data.')
  data!: string;
}
