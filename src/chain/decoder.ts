import { EventFragment } from 'ethers/abi';
import { valuesDecoder } from './abi-values.js';
import { DecodeError, isComposite, readerOf, WORD } from './abi-words.js';
import type { RawLog } from './types.js';

export interface EventDecoder {
  readonly topic: string;
  /** The names of its arguments. */
  readonly names: readonly string[];
  /** The names of the indexed ones, in the order of their topics. */
  readonly indexed: readonly string[];
  decode(log: Pick<RawLog, 'topics' | 'data'>): Record<string, unknown>;
}

export function eventDecoder(signature: string): EventDecoder {
  const { topicHash: topic, inputs, name: event } = EventFragment.from(signature);
  const inData = inputs.filter(({ indexed }) => !indexed);
  const decodeAll = inData.some(isComposite) ? valuesDecoder(inData) : undefined;
  let topicCount = 1;
  const fields = inputs.map((input, place) => {
    const name = input.name || String(place);
    return {
      name,
      read: readerOf(input, name),
      topic: input.indexed ? topicCount++ : 0,
      place: inData.indexOf(input),
    };
  });

  function decodeData(data: string): unknown[] | undefined {
    if (data.length < 2 + WORD * inData.length) throw new DecodeError('the data is too short');
    try {
      return decodeAll?.(data);
    } catch {
      throw new DecodeError(`the data does not hold the arguments of ${event}`);
    }
  }

  return {
    topic,
    names: fields.map(({ name }) => name),
    indexed: fields.flatMap((field) => (field.topic > 0 ? field.name : [])),
    decode({ topics, data }) {
      if (topics[0] !== topic) throw new DecodeError(`the first topic is not that of ${event}`);
      if (topics.length !== topicCount)
        throw new DecodeError(`expected ${topicCount} topics, found ${topics.length}`);
      const decoded = decodeData(data);
      const values: Record<string, unknown> = {};
      for (const { name, read, topic, place } of fields) {
        if (topic > 0) values[name] = read(topics[topic] ?? '', 2);
        else values[name] = decoded ? decoded[place] : read(data, 2 + WORD * place);
      }
      return values;
    },
  };
}
