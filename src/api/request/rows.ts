// Reads entities for resolvers. Each row remembers its view, so all that hangs from it is read at the same block.
import type { GraphQLResolveInfo } from 'graphql';
import type { AnyEntity, ChildrenField, EntityDefinition } from '../../model/definition.js';
import type { Sql } from '../../postgres/sql.js';
import type { View } from '../../store/view.js';
import { keyOf, parentReferenceOf } from '../query/fields.js';
import { type ListArguments, parseQuery } from '../query/parse-query.js';
import type { Query } from '../query/query.js';
import { pageSql, pagesSql } from '../query/select-sql.js';
import type { RequestContext } from './context.js';
import { type FieldInfo, rowsPerItem, selectionOf } from './selection.js';

/** An entity's key, as its rows hold it. */
export type RowKey = number | bigint | string;

const VIEW = Symbol('view');

/** The view that an entity's row was read in. */
export function viewOf(row: object): View {
  const view = (row as { [VIEW]?: View })[VIEW];
  if (!view) throw new Error('This row was not read through src/api/request/rows.ts');
  return view;
}

export function inView<Row extends object>(row: Row, view: View): Row {
  (row as { [VIEW]?: View })[VIEW] = view;
  return row;
}

export async function readRows<Row extends object>(
  context: RequestContext,
  view: View,
  statement: Sql,
): Promise<Row[]> {
  const rows = await context.read((session) => session.preparedRows<Row>(statement));
  for (const row of rows) inView(row, view);
  return rows;
}

/** A list at the top of an operation, which a pager can read to its end. `write` takes any change to its length. */
export async function readList<Row extends object>(
  context: RequestContext,
  view: View,
  info: GraphQLResolveInfo,
  write: (paging: { readonly first?: number }) => Sql,
): Promise<Row[]> {
  const { pager } = context;
  if (!pager) return readRows(context, view, write({}));
  const rows = await context.read((session) =>
    pager.next<Row>(session, info, write({ first: Number.MAX_SAFE_INTEGER })),
  );
  return rows.map((row) => inView(row, view));
}

/** The rows of a query, with what the operation asks of them. */
export function findRows<Row extends object>(
  context: RequestContext,
  view: View,
  query: Query,
  info: FieldInfo,
): Promise<Row[]> {
  return readRows(context, view, pageSql({ query, view, ...selectionOf(query.entity, info) }));
}

function queryByKeys(entity: EntityDefinition, keys: readonly RowKey[]): Query {
  const field = keyOf(entity);
  const values = keys.map((key) => (typeof key === 'number' ? BigInt(key) : key));
  const filter = { kind: 'in', field, values, negated: false } as const;
  return { entity, filter, order: [{ field, descending: false }], first: keys.length, skip: 0 };
}

/** One entity by its key, for the field that `info` describes. All that are asked for together take one statement. */
export function loadRow<Row extends object>(
  context: RequestContext,
  view: View,
  type: AnyEntity<Row>,
  key: RowKey,
  info: FieldInfo,
): Promise<Row | null> {
  const entity = view.model.of(type);
  const selection = selectionOf(entity, info);
  const loader = context.loader(`${view.block} ${selection.key}`, async (keys: readonly RowKey[]) => {
    const query = queryByKeys(entity, keys);
    const rows = await findRows<Row & { id: RowKey }>(context, view, query, info);
    // A key may come as a number or a bigint, and a position with its leading zeros.
    const canonical = (id: RowKey): string =>
      keyOf(entity).format === 'position' ? String(Number(id)) : String(id);
    const byKey = new Map(rows.map((row) => [canonical(row.id), row]));
    return keys.map((each) => byKey.get(canonical(each)) ?? null);
  });
  return loader.load(key);
}

/** Names one use of a field in the operation, and so one set of arguments, at one block. */
export function placeOf(view: View, entity: EntityDefinition, info: FieldInfo): string {
  return `${view.block} ${selectionOf(entity, info).key} at ${String(info.fieldNodes[0]?.loc?.start)}`;
}

/** One parent's page of children. The pages of all the parents at one place in the operation take one statement. */
export function loadChildren(
  context: RequestContext,
  parent: { readonly id: RowKey },
  field: ChildrenField,
  args: ListArguments,
  info: FieldInfo,
): Promise<object[]> {
  const [view, entity] = [viewOf(parent), field.target()];
  const loader = context.loader(placeOf(view, entity, info), async (parents: readonly RowKey[]) => {
    const query = parseQuery(entity, args, context.limits.filterSize);
    const reading = { query, view, ...selectionOf(entity, info) };
    // One row more than fits shows that the response is too large, without reading all of it.
    const most = Math.floor(Math.max(0, context.rowsLeft) / rowsPerItem(info)) + 1;
    const statement = pagesSql(reading, parentReferenceOf(field), parents, most);
    const rows = await readRows<{ parentKey: RowKey }>(context, view, statement);
    if (rows.length === most) context.admit(Infinity);
    const pages = new Map(parents.map((key): [RowKey, object[]] => [key, []]));
    for (const row of rows) pages.get(row.parentKey)?.push(row);
    return [...pages.values()];
  });
  return loader.load(parent.id);
}
