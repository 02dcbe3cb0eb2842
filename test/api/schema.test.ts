import { isEnumType, isInputObjectType, isIntrospectionType, isObjectType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { faultsOf } from '../../scripts/schema-faults.js';
import { SCHEMA } from '../support/schema.js';

it('describes every type, field, argument and enum value', () => {
  const types = Object.values(SCHEMA.getTypeMap()).filter((type) => !isIntrospectionType(type));
  const undescribed = types.flatMap((type) => {
    const members = [
      ...(isObjectType(type)
        ? Object.values(type.getFields()).flatMap((field) => [field, ...field.args])
        : []),
      ...(isInputObjectType(type) ? Object.values(type.getFields()) : []),
      ...(isEnumType(type) ? type.getValues() : []),
    ];
    return [type, ...members]
      .filter(({ description }) => !description)
      .map(({ name }) => `${type.name}.${name}`);
  });
  expect(undescribed).toEqual([]);
});

describe('the schema check', () => {
  const released = 'type Query { days(first: Int = 100): [Int!]! }';
  const regenerated = (emitted: string) => faultsOf({ emitted, committed: emitted, released });

  it('passes an addition once it is written, and not before', () => {
    const emitted = released.replace('}', 'more: Int }');
    expect(regenerated(emitted)).toEqual([]);
    expect(faultsOf({ emitted, committed: released, released })).toEqual([expect.stringContaining('stale')]);
  });

  it.each([
    ['days', 'weeks', 'Query.days was removed'],
    ['[Int!]!', '[Int!]', 'changed type'],
    ['100', '10', 'changed defaultValue'],
  ])('fails when %s becomes %s, also after the file is written again', (before, after, fault) => {
    expect(regenerated(released.replace(before, after))).toEqual([expect.stringContaining(fault)]);
  });
});
