import type { EntityDefinition } from '../../model/definition.js';
import type { View } from '../../store/view.js';
import { cursorWriter, type Run, runsAfter, WHOLE_LIST } from '../query/cursor.js';
import { type ListArguments, parseQuery } from '../query/parse-query.js';
import { keyedPageSql, type Reading } from '../query/select-sql.js';
import { countSql } from '../query/stats/stats-sql.js';
import type { RequestContext } from './context.js';
import { readRows } from './rows.js';
import { type FieldInfo, selectionOf, subfieldsOf } from './selection.js';

export interface ConnectionArguments extends ListArguments {
  readonly after?: string | null;
}

interface Page {
  readonly edges: readonly { readonly cursor: string; readonly node: object }[];
  readonly pageInfo: {
    readonly hasNextPage: boolean;
    readonly hasPreviousPage: boolean;
    readonly startCursor: string | undefined;
    readonly endCursor: string | undefined;
  };
}

/** It has only the parts that were asked for. */
export type Connection = Partial<Page & { readonly totalCount: number }>;

async function readPage(context: RequestContext, reading: Reading, runs: Run[] | undefined): Promise<Page> {
  const { query, view } = reading;
  const rows: object[] = [];
  for (const { filters, conditions } of runs ?? [WHOLE_LIST]) {
    // One row more tells whether there is a next page.
    const first = query.first + 1 - rows.length;
    if (first === 0) break;
    const filter = { kind: 'and', filters: [query.filter, ...filters] } as const;
    rows.push(
      ...(await readRows(
        context,
        view,
        keyedPageSql({ ...reading, query: { ...query, filter, first } }, conditions),
      )),
    );
  }
  const cursorOf = cursorWriter(query);
  const edges = rows.slice(0, query.first).map((node) => ({ node, cursor: cursorOf(node) }));
  const pageInfo = {
    hasNextPage: rows.length > query.first,
    hasPreviousPage: runs !== undefined,
    startCursor: edges[0]?.cursor,
    endCursor: edges.at(-1)?.cursor,
  };
  return { edges, pageInfo };
}

export async function readConnection(
  context: RequestContext,
  view: View,
  entity: EntityDefinition,
  args: ConnectionArguments,
  info: FieldInfo,
): Promise<Connection> {
  const query = parseQuery(entity, args, context.limits.filterSize);
  const asked = new Set(subfieldsOf(info.fieldNodes, info.fragments).map(({ name }) => name.value));
  const reading = { query, view, ...selectionOf(entity, info, ['edges', 'node']) };
  const runs = args.after ? runsAfter(reading, args.after) : undefined;
  const wantsPage = asked.has('edges') || asked.has('pageInfo');
  const page = wantsPage ? await readPage(context, reading, runs) : {};
  if (!asked.has('totalCount')) return page;
  const total = await context.read((session) => session.first<{ count: number }>(countSql(query, view)));
  return { ...page, totalCount: total?.count };
}
