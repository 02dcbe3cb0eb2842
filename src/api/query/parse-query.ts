import type { EntityDefinition } from '../../model/definition.js';
import { UserError } from '../../support/errors.js';
import { LARGEST_INT } from '../../support/integer.js';
import { keyOf, sortFieldsOf } from './fields.js';
import { parseFilter, type Where } from './parse-filter.js';
import type { Query, SortField, SortKey } from './query.js';

export const DEFAULT_FIRST = 100;
export const MOST_FIRST = 1000;

export type Direction = 'asc' | 'desc';

export interface Ordering {
  readonly field: string;
  readonly direction?: Direction | null | undefined;
}

export interface PagingArguments {
  readonly first?: number | null | undefined;
  readonly skip?: number | null | undefined;
}

export type Paging = Pick<Query, 'first' | 'skip'>;

/** What every list of entities takes. */
export interface ListArguments extends PagingArguments {
  readonly where?: Where;
  readonly orderBy?: string | readonly Ordering[] | null | undefined;
  readonly orderDirection?: Direction | null | undefined;
}

/** The words are graph-node's. */
function inRange(name: string, value: number, most: number): number {
  if (value >= 0 && value <= most) return value;
  throw new UserError(`The \`${name}\` argument must be between 0 and ${most}, but is ${value}`);
}

export function parsePaging({ first, skip }: PagingArguments): Paging {
  return {
    first: inRange('first', first ?? DEFAULT_FIRST, MOST_FIRST),
    skip: inRange('skip', skip ?? 0, LARGEST_INT),
  };
}

/** A reference holds its target's id, and so its number too: sorting by either needs no join. */
function withoutJoin({ via, field }: SortField): SortField {
  const isId = field.role === 'key' || field.property === 'number';
  return via && isId ? { field: via } : { via, field };
}

function parseOrder(
  entity: EntityDefinition,
  orderings: readonly Ordering[],
): Pick<Query, 'order' | 'impliedKeys'> {
  const keys: SortKey[] = [];
  let descending = false;
  for (const { field: name, direction } of orderings) {
    const named = sortFieldsOf(entity).get(name);
    if (!named) throw new Error(`${entity.name} cannot be sorted by ${name}`);
    const { via, field } = withoutJoin(named);
    descending = direction === 'desc';
    if (!via && field.role === 'key') break;
    if (!keys.some((key) => key.via === via && key.field === field)) keys.push({ via, field, descending });
  }
  // Where the id alone gives the same order, the primary key can serve it.
  const isImplied = (key: SortKey): boolean =>
    !key.via && key.field.followsId && key.descending === descending;
  const impliedKeys = keys.splice(keys.findLastIndex((key) => !isImplied(key)) + 1);
  return { order: [...keys, { field: keyOf(entity), descending }], impliedKeys };
}

export function parseQuery(entity: EntityDefinition, args: ListArguments, largestFilter: number): Query {
  const { orderBy, orderDirection } = args;
  const orderings = typeof orderBy === 'string' ? [{ field: orderBy, direction: orderDirection }] : orderBy;
  return {
    entity,
    filter: parseFilter(entity, args.where, largestFilter),
    ...parseOrder(entity, orderings ?? []),
    ...parsePaging(args),
  };
}
