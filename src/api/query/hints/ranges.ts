// What a filter says of a row's place in the chain.
import type { RowField } from '../../../model/definition.js';
import { raw, sql } from '../../../postgres/sql.js';
import { blockOf } from '../../../rules/position.js';
import type { Range } from '../../../store/sources/bounds.js';
import { LARGEST_INT } from '../../../support/integer.js';
import type { Filter, Value } from '../query.js';
import { valueSql } from '../value-sql.js';

export function conjunctsOf(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.filters.flatMap(conjunctsOf) : [filter];
}

/** The values that a filter allows one of these properties, if it lists them. */
export function valuesOf(filter: Filter, ...properties: string[]): readonly Value[] | undefined {
  const isList = filter.kind === 'in' && !filter.negated && properties.includes(filter.field.property);
  return isList ? filter.values : undefined;
}

/** The range that a test of a number confines it to. */
export function rangeOf(filter: Filter, toSql = valueSql): Range | undefined {
  if (filter.kind === 'compare') {
    const { field, value, comparison } = filter;
    const step = { '>': 1n, '<': -1n, '>=': 0n, '<=': 0n }[comparison];
    const end = toSql(field, typeof value === 'bigint' ? value + step : value);
    return comparison.startsWith('>') ? { from: end } : { to: end };
  }
  if (filter.kind !== 'in' || filter.negated) return undefined;
  const sorted = filter.values.toSorted((a, b) => (a < b ? -1 : 1));
  const [from, to] = [sorted[0], sorted.at(-1)].map((end) =>
    end === undefined ? undefined : toSql(filter.field, end),
  );
  return from && { from, to };
}

/** The same for a test of a position, in blocks. */
export function blocksOf(filter: Filter): Range | undefined {
  const toBlock = (_: RowField, position: Value | number): ReturnType<typeof valueSql> =>
    sql`${raw(Math.min(blockOf(Number(position)), LARGEST_INT))}`;
  return rangeOf(filter, toBlock);
}
