// A flat page of facts, such as a client pages through a table with, takes one statement. One statement is a snapshot
// by itself, so it is spared the transaction and the view, and with them three round trips in four.
import type { GraphQLResolveInfo } from 'graphql';
import type { View } from '../../store/view.js';
import { isFact } from '../query/filter-sql.js';
import type { Query } from '../query/query.js';
import { pageSql } from '../query/select-sql.js';
import type { RequestContext } from './context.js';
import { selectionOf } from './selection.js';

/** The page at the head, or nothing if the request has more to read than this. */
export function readLonePage(
  context: RequestContext,
  query: Query,
  info: GraphQLResolveInfo,
): Promise<object[]> | undefined {
  const { isFlat, properties } = selectionOf(query.entity, info);
  const [root, another] = info.operation.selectionSet.selections;
  if (!isFlat || !isFact(query.entity) || root !== info.fieldNodes[0] || another) return undefined;

  // A filter may reach an entity whose SQL depends on which block the head is. Writing the statement shows that.
  const asked = new Set<string | symbol>();
  const anyHead = new Proxy({} as View, {
    get(_, name) {
      asked.add(name);
      return name === 'isHead' || undefined;
    },
  });
  const statement = pageSql({ query, view: anyHead, properties });
  asked.delete('isHead');
  return asked.size === 0 ? context.readAlone(statement) : undefined;
}
