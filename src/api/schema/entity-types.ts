// The filter, order, argument and connection types of each entity, generated from its definition.
import { ArgsType, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { EntityDefinition } from '../../model/definition.js';
import { type FilterKey, filterKeysOf, forEachEntity, nameOf, sortFieldsOf } from '../query/fields.js';
import { DEFAULT_FIRST, MOST_FIRST } from '../query/parse-query.js';
import { BLOCK_OPTIONS, BlockHeight } from './block.js';
import { type Class, classWith, type FieldTable, optional, required } from './generate.js';
import { graphqlEnum, graphqlTypeOf } from './value-types.js';

interface EntityTypes {
  readonly filter: Class;
  readonly connection: Class;
  /** Of a list inside an entity. */
  readonly listArguments: Class;
  readonly singularArguments: Class;
  readonly pluralArguments: Class;
  readonly connectionArguments: Class;
}

export const OrderDirection = graphqlEnum('OrderDirection', 'Which way to sort.', {
  asc: 'Lowest first, and nulls last.',
  desc: 'Highest first, and nulls before them.',
});

const ErrorPolicy = graphqlEnum('_SubgraphErrorPolicy_', 'Taken for subgraph clients; it changes nothing.', {
  allow: 'Answer, also if a log could not be indexed.',
  deny: 'The same: such a log is kept in `indexingErrors`, and holds up no other.',
});

const BlockChangedFilter = classWith(
  InputType('BlockChangedFilter', { description: 'When a row last changed.' }),
  {
    number_gte: required(() => Int, 'At or after this block.'),
  },
);

const PageInfo = classWith(ObjectType('PageInfo', { description: 'Where a page lies in its list.' }), {
  hasNextPage: required(() => Boolean, 'Whether more rows follow.'),
  hasPreviousPage: required(() => Boolean, 'Whether `after` was given.'),
  startCursor: optional(() => String, 'The cursor of the first row.'),
  endCursor: optional(() => String, 'The cursor of the last row. Give it as `after` for the next page.'),
});

export const SKIP = optional(() => Int, 'How many rows to pass over.', 0);
export const FIRST = optional(() => Int, `The most rows to give, up to ${MOST_FIRST}.`, DEFAULT_FIRST);

export const ROOT_ARGUMENTS: FieldTable = {
  block: [() => BlockHeight, BLOCK_OPTIONS],
  subgraphError: required(() => ErrorPolicy, 'Taken for subgraph clients; it changes nothing.', 'deny'),
};

function filterFieldOf({ field, operator }: FilterKey): FieldTable[string] {
  const name = `\`${nameOf(field)}\``;
  if (!operator) {
    const meaning =
      field.role === 'children' ? `At least one of ${name} matches this.` : `${name} matches this.`;
    return optional(() => typesOf(field.target()).filter, meaning);
  }
  const type = { key: ID, reference: String, value: graphqlTypeOf(field.type) }[field.role];
  return optional(() => (operator.kind === 'in' ? [type] : type), `${name} ${operator.meaning}.`);
}

function filterOf(entity: EntityDefinition): Class {
  const description = `Conditions on a ${entity.name}. All that are given must hold.`;
  const filter: Class = classWith(InputType(`${entity.name}_filter`, { description }), {
    ...Object.fromEntries([...filterKeysOf(entity)].map(([name, key]) => [name, filterFieldOf(key)])),
    _change_block: optional(() => BlockChangedFilter, 'It last changed at or after a block.'),
    and: [() => [filter], { nullable: 'itemsAndList', description: 'All of these hold.' }],
    or: [() => [filter], { nullable: 'itemsAndList', description: 'At least one of these holds.' }],
    not: optional(() => filter, 'This does not hold: it gives exactly the rows that this leaves out.'),
  });
  return filter;
}

function connectionOf(entity: EntityDefinition): Class {
  const type = (suffix: string, description: string): ClassDecorator =>
    ObjectType(entity.name + suffix, { description, simpleResolvers: true });
  const edge = classWith(type('Edge', `One ${entity.name} in a page.`), {
    cursor: required(() => String, 'Opaque. Give it as `after` for the rows that follow.'),
    node: required(() => entity.type, 'The row.'),
  });
  return classWith(type('Connection', `A page of the type ${entity.name}, with a count and cursors.`), {
    totalCount: required(() => Int, 'How many rows match `where`, in all pages.'),
    edges: required(() => [edge], 'The rows of this page.'),
    pageInfo: required(() => PageInfo, 'Where this page lies.'),
  });
}

function generate(entity: EntityDefinition): EntityTypes {
  const filter = filterOf(entity);
  const meanings = [...sortFieldsOf(entity)].map(([name, { via, field }]): [string, string] => [
    name,
    `By \`${nameOf(field)}\`${via ? ` of \`${via.name}\`` : ''}.`,
  ]);
  const orderBy = graphqlEnum(`${entity.name}_orderBy`, 'What to sort by.', Object.fromEntries(meanings));
  const ordering = classWith(InputType(`${entity.name}_order`, { description: 'One sort key.' }), {
    field: required(() => orderBy, 'What to sort by.'),
    direction: optional(() => OrderDirection, 'Which way.', 'asc'),
  });
  const where = optional(() => filter, 'Which rows to give.');
  const list: FieldTable = {
    skip: SKIP,
    first: FIRST,
    orderBy: optional(() => orderBy, 'What to sort by; the id by default. Ties go by id.'),
    orderDirection: optional(() => OrderDirection, 'Which way to sort by `orderBy`; ascending by default.'),
    where,
  };
  return {
    filter,
    connection: connectionOf(entity),
    listArguments: classWith(ArgsType(), list),
    singularArguments: classWith(ArgsType(), { id: required(() => ID, 'Its id.'), ...ROOT_ARGUMENTS }),
    pluralArguments: classWith(ArgsType(), { ...list, ...ROOT_ARGUMENTS }),
    connectionArguments: classWith(ArgsType(), {
      first: FIRST,
      after: optional(() => String, 'The `endCursor` of the page before.'),
      where,
      orderBy: optional(() => [ordering], 'The sort keys. Ties go by id, in the direction of the last.'),
      ...ROOT_ARGUMENTS,
    }),
  };
}

/** Call it only while the entity's schema is being built. */
export const typesOf: (entity: EntityDefinition) => EntityTypes = forEachEntity(generate);
