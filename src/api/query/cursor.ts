// A cursor holds the sort keys of a row, so the next page starts from an index and not by counting rows.
import { createHash } from 'node:crypto';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import { UserError } from '../../support/errors.js';
import { mayDangle } from './filter-sql.js';
import type { Filter, Query, SortKey, Value } from './query.js';
import { type Reading, sortKeySql } from './select-sql.js';
import { typeOf, valueSql } from './value-sql.js';

type KeyValue = Value | null;

const INTEGER = /^-?\d{1,78}$/;
const SHAPES = {
  bigint: INTEGER,
  numeric: INTEGER,
  bytea: /^0x([0-9a-f]{2})*$/,
  boolean: /^(true|false)$/,
  text: /^[^\0]*$/,
};

/** Ties a cursor to the entity and order that it was made for. */
function signatureOf({ entity, order }: Pick<Query, 'entity' | 'order'>): string {
  const keys = order.map(({ via, field, descending }) => [via?.name, field.property, descending]);
  return createHash('sha256')
    .update(JSON.stringify([entity.name, keys]))
    .digest('base64url')
    .slice(0, 6);
}

/** Gives the cursor of each row of `keyedPageSql`. */
export function cursorWriter(query: Query): (row: object) => string {
  const signature = signatureOf(query);
  return (row) => {
    const keys = query.order.map((_, i) => (row as Record<string, KeyValue | number>)[`key${i}`]?.toString());
    return Buffer.from(JSON.stringify([signature, ...keys])).toString('base64url');
  };
}

function refuse(): never {
  throw new UserError(
    'The `after` argument is not a cursor of this list: give an `endCursor` from a page with the same `orderBy`.',
  );
}

function parseKey({ field }: SortKey, text: unknown): KeyValue {
  if (text === null) return null;
  const shape = SHAPES[typeOf(field)];
  if (typeof text !== 'string' || !shape.test(text)) refuse();
  return shape === INTEGER ? BigInt(text) : text;
}

/** The keys that a cursor of this list may hold. One from an earlier release has some that are now known to be implied. */
function cursorOrdersOf({ order, impliedKeys = [] }: Query): (readonly SortKey[])[] {
  return [order, ...impliedKeys.map((_, i) => order.toSpliced(-1, 0, ...impliedKeys.slice(0, i + 1)))];
}

function parseCursor(query: Query, cursor: string): KeyValue[] {
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    refuse();
  }
  if (!Array.isArray(parts)) refuse();
  const [signature, ...texts] = parts as unknown[];
  const written =
    cursorOrdersOf(query).find((order) => signatureOf({ ...query, order }) === signature) ?? refuse();
  return query.order.map((key) => parseKey(key, texts[written.indexOf(key)]));
}

/** Some rows of a list. */
export interface Run {
  readonly filters: readonly Filter[];
  /** On the keys that are another entity's fields, which no filter can name. */
  readonly conditions: readonly Sql[];
}

export const WHOLE_LIST: Run = { filters: [], conditions: [] };

type Relation = '<' | '>' | '=' | 'IS NULL' | 'IS NOT NULL';

function narrowed(run: Run, key: SortKey, relation: Relation, value: KeyValue, reading: Reading): Run {
  const { field, via } = key;
  if (via) {
    const test = sql`${sortKeySql(key, reading)} ${raw(relation)} ${value === null ? sql`` : valueSql(field, value)}`;
    return { ...run, conditions: [...run.conditions, test] };
  }
  let filter: Filter = { kind: 'null', field, negated: relation === 'IS NOT NULL' };
  if (value !== null) {
    filter =
      relation === '<' || relation === '>'
        ? { kind: 'compare', field, comparison: relation, value }
        : { kind: 'in', field, values: [value], negated: false };
  }
  return { ...run, filters: [...run.filters, filter] };
}

/** The rows whose key sorts after `value`. Nulls come last when ascending, and first when descending. */
function beyond(key: SortKey, value: KeyValue): [Relation, KeyValue][] {
  if (value === null) return key.descending ? [['IS NOT NULL', null]] : [];
  const later: [Relation, KeyValue] = [key.descending ? '<' : '>', value];
  const isNullable = key.field.nullable || key.via !== undefined || mayDangle(key.field);
  return isNullable && !key.descending ? [later, ['IS NULL', null]] : [later];
}

/**
 * The rows after a cursor, as runs that follow one another: first those that tie with it on every key but the last,
 * and so on outwards. Each run is one range of an index, which a single condition joined by OR would not be.
 */
export function runsAfter(reading: Reading, cursor: string): Run[] {
  const values = parseCursor(reading.query, cursor);
  let ties = WHOLE_LIST;
  const runs: Run[] = [];
  reading.query.order.forEach((key, i) => {
    const value = values[i] ?? null;
    runs.unshift(
      ...beyond(key, value).map(([relation, bound]) => narrowed(ties, key, relation, bound, reading)),
    );
    ties = narrowed(ties, key, value === null ? 'IS NULL' : '=', value, reading);
  });
  return runs;
}
