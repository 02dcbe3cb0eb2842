// A query for aggregates, and how its arguments are read.
import type { EntityDefinition, RowField } from '../../../model/definition.js';
import { UserError } from '../../../support/errors.js';
import { forEachEntity, nameOf, shownFieldsOf } from '../fields.js';
import { parseFilter, type Where } from '../parse-filter.js';
import { type Direction, type Paging, type PagingArguments, parsePaging } from '../parse-query.js';
import type { Filter } from '../query.js';

export const INTERVAL_SECONDS = { hour: 3600, day: 86_400, week: 604_800 };
export type Interval = keyof typeof INTERVAL_SECONDS;

export const PLAIN_FUNCTIONS = ['sum', 'min', 'max', 'mean'] as const;

/** One figure of one field, over the rows of a group. */
export type Aggregate = { readonly field: RowField } & (
  { readonly name: (typeof PLAIN_FUNCTIONS)[number] } | { readonly name: 'percentile'; readonly p: number }
);

export type StatsKey = 'timestamp' | 'count' | { readonly group: RowField } | Aggregate;

export interface StatsQuery extends Paging {
  readonly entity: EntityDefinition;
  readonly filter: Filter;
  readonly groupBy: readonly RowField[];
  readonly interval: Interval | undefined;
  readonly aggregates: readonly Aggregate[];
  readonly orderBy: StatsKey | undefined;
  readonly descending: boolean;
}

export interface StatsArguments extends PagingArguments {
  readonly where?: Where;
  readonly groupBy?: readonly string[] | null;
  readonly interval?: Interval | null;
  readonly orderBy?: string | null;
  readonly orderDirection?: Direction | null;
}

export const numericFieldsOf = forEachEntity((entity) =>
  shownFieldsOf(entity).filter(({ role, type }) => role === 'value' && ['Int', 'BigInt'].includes(type.kind)),
);

/** What groups can be sorted by, under its name in the API. */
export const statsKeysOf = forEachEntity((entity): ReadonlyMap<string, StatsKey> => {
  const groups = shownFieldsOf(entity).map((group): [string, StatsKey] => [
    `group__${nameOf(group)}`,
    { group },
  ]);
  const figures = PLAIN_FUNCTIONS.flatMap((name) =>
    numericFieldsOf(entity).map((field): [string, StatsKey] => [
      `${name}__${field.property}`,
      { name, field },
    ]),
  );
  return new Map([['timestamp', 'timestamp'], ['count', 'count'], ...groups, ...figures]);
});

/** In order of preference. A row with a day, or a block, has the time of that. */
const TIME_PROPERTIES = [
  'timestamp',
  'releasedAt',
  'startedAt',
  'mintedAt',
  'effectiveFrom',
  'dayId',
  'blockNumber',
];

/** The field that puts a row in an interval. */
export function timeFieldOf(entity: EntityDefinition): RowField | undefined {
  const fields = shownFieldsOf(entity).filter(({ type }) => ['Int', 'BigInt'].includes(type.kind));
  return TIME_PROPERTIES.flatMap((name) => fields.find(({ property }) => property === name) ?? [])[0];
}

function parseOrderBy(
  { orderBy, interval, groupBy }: StatsArguments,
  entity: EntityDefinition,
): StatsKey | undefined {
  const key = statsKeysOf(entity).get(orderBy ?? '');
  if (key === 'timestamp' && !interval)
    throw new UserError('Sorting groups by `timestamp` needs an `interval`: give one.');
  if (typeof key === 'object' && 'group' in key && !groupBy?.includes(nameOf(key.group)))
    throw new UserError(
      `Sorting by \`${orderBy ?? ''}\` needs \`${nameOf(key.group)}\` in \`groupBy\`: add it.`,
    );
  return key;
}

export function parseStats(
  entity: EntityDefinition,
  args: StatsArguments,
  aggregates: readonly Aggregate[],
  largestFilter: number,
): StatsQuery {
  if (args.interval && !timeFieldOf(entity))
    throw new UserError(
      `A ${entity.name} has no time, so it cannot be grouped by \`interval\`: leave that out.`,
    );
  for (const aggregate of aggregates) {
    if (aggregate.name === 'percentile' && !(aggregate.p >= 0 && aggregate.p <= 100))
      throw new UserError(`The \`p\` argument must be between 0 and 100, but is ${aggregate.p}`);
  }
  const named = (name: string): RowField[] => shownFieldsOf(entity).filter((field) => nameOf(field) === name);
  return {
    entity,
    filter: parseFilter(entity, args.where, largestFilter),
    groupBy: [...new Set(args.groupBy)].flatMap(named),
    interval: args.interval ?? undefined,
    aggregates,
    orderBy: parseOrderBy(args, entity),
    descending: args.orderDirection === 'desc',
    ...parsePaging(args),
  };
}
