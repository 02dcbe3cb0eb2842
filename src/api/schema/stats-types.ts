// The types of each entity's aggregates, generated from its definition.
import type { GraphQLObjectType, GraphQLSchema } from 'graphql';
import { Args, ArgsType, Float, Int, ObjectType } from 'type-graphql';
import type { EntityDefinition, RowField } from '../../model/definition.js';
import { BigIntScalar } from '../../model/scalars.js';
import { nameOf, shownFieldsOf } from '../query/fields.js';
import {
  numericFieldsOf,
  PLAIN_FUNCTIONS,
  type StatsKey,
  statsKeysOf,
  timeFieldOf,
} from '../query/stats/stats-query.js';
import type { Stats } from '../request/stats.js';
import { FIRST, OrderDirection, ROOT_ARGUMENTS, SKIP, typesOf } from './entity-types.js';
import { type Class, classWith, type FieldTable, optional, required } from './generate.js';
import { outputTypeOf, resolverOf } from './relations.js';
import { graphqlEnum } from './value-types.js';

const StatsInterval = graphqlEnum('StatsInterval', 'A length of time to group by, in UTC.', {
  hour: 'From each full hour.',
  day: "From each midnight, which need not be when the network's own days start.",
  week: 'From the start of each Monday.',
});

const PercentileArguments = classWith(ArgsType(), {
  p: required(() => Float, 'From 0 to 100; 50 is the median.'),
});

function objectOf(name: string, description: string, fields: FieldTable): Class {
  return classWith(ObjectType(name, { description, simpleResolvers: true }), fields);
}

/** The same fields as the entity's, each of which may be null. */
function fieldsLike(fields: readonly RowField[], typeOf: (field: RowField) => object): FieldTable {
  return Object.fromEntries(
    fields.map((field) => [nameOf(field), optional(() => typeOf(field), field.description ?? '')]),
  );
}

/** Nothing for an entity that has no number. */
function figuresOf(entity: EntityDefinition): FieldTable {
  const fields = numericFieldsOf(entity);
  if (fields.length === 0) return {};
  const typeOf = (suffix: string, what: string, type: (field: RowField) => object): Class =>
    objectOf(
      entity.name + suffix,
      `${what} Nulls are left out, and with no value it is null.`,
      fieldsLike(fields, type),
    );
  const sums = typeOf('Sums', 'The exact sum of each number.', () => BigIntScalar);
  const extremes = typeOf('Extremes', 'The lowest or highest value of each number.', outputTypeOf);
  const averages = typeOf(
    'Averages',
    'A mean or a percentile of each number, to about 15 digits.',
    () => Float,
  );
  return {
    sum: required(() => sums, 'Sums.'),
    min: required(() => extremes, 'The lowest values.'),
    max: required(() => extremes, 'The highest values.'),
    mean: required(() => averages, 'Means.'),
    percentile: required(() => averages, 'Percentiles, interpolated linearly.'),
  };
}

function meaningOf(key: StatsKey): string {
  if (typeof key === 'string') return `By \`${key}\`.`;
  return 'group' in key
    ? `By \`${nameOf(key.group)}\` of \`group\`.`
    : `By the ${key.name} of \`${key.field.property}\`.`;
}

function argumentsOf(entity: EntityDefinition): Class {
  const names = shownFieldsOf(entity).map(nameOf);
  const groupBy = graphqlEnum(
    `${entity.name}_groupBy`,
    'What to group by.',
    Object.fromEntries(names.map((name) => [name, `By \`${name}\`.`])),
  );
  const orderBy = graphqlEnum(
    `${entity.name}Stats_orderBy`,
    'What to sort groups by.',
    Object.fromEntries([...statsKeysOf(entity)].map(([name, key]) => [name, meaningOf(key)])),
  );
  const time = timeFieldOf(entity);
  return classWith(ArgsType(), {
    where: optional(() => typesOf(entity).filter, 'Which rows to count.'),
    groupBy: optional(() => [groupBy], 'The fields that the rows of a group share.'),
    interval: optional(
      () => StatsInterval,
      time ? `Also groups by the time of \`${nameOf(time)}\`.` : 'Refused, since these rows have no time.',
    ),
    orderBy: optional(
      () => orderBy,
      'What to sort by. By default, and in ties, by time and then by `groupBy`.',
    ),
    orderDirection: optional(() => OrderDirection, 'Which way to sort; ascending by default.'),
    first: FIRST,
    skip: SKIP,
    ...ROOT_ARGUMENTS,
  });
}

export function statsTypesOf(entity: EntityDefinition): { readonly stats: Class; readonly args: Class } {
  const group = objectOf(
    `${entity.name}Group`,
    'What the rows of a group share. A field that is not in `groupBy` is null.',
    fieldsLike(shownFieldsOf(entity), outputTypeOf),
  );
  const figures = figuresOf(entity);
  const stats = objectOf(`${entity.name}Stats`, `The figures of one group of the type ${entity.name}.`, {
    timestamp: optional(() => BigIntScalar, 'The start of its `interval`; null with none.'),
    group: required(() => group, 'Its values of the fields in `groupBy`.'),
    count: required(() => Int, 'How many rows it has.'),
    ...figures,
  });
  if (figures.percentile) Args(() => PercentileArguments)(stats.prototype as object, 'percentile', 0);
  return { stats, args: argumentsOf(entity) };
}

export function resolveStatsFields(entity: EntityDefinition, schema: GraphQLSchema): void {
  const fieldsOf = (suffix: string): ReturnType<GraphQLObjectType['getFields']> =>
    (schema.getType(entity.name + suffix) as GraphQLObjectType).getFields();
  for (const field of shownFieldsOf(entity)) {
    const shown = fieldsOf('Group')[nameOf(field)];
    if (shown) shown.resolve = resolverOf(field);
  }
  for (const name of [...PLAIN_FUNCTIONS, 'percentile']) {
    const shown = fieldsOf('Stats')[name];
    if (shown) shown.resolve = ({ figures }: Stats, { p }: { p?: number }) => figures.get(p ?? name) ?? {};
  }
}
