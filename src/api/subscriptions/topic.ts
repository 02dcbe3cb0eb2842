import { type ExecutionResult, type FormattedExecutionResult, type GraphQLResolveInfo, print } from 'graphql';
import type { Limits } from '../limits.js';
import type { Call } from '../operation/operations.js';
import { keyOf } from '../query/fields.js';
import { parseQuery } from '../query/parse-query.js';
import type { Filter } from '../query/query.js';
import type { RequestContext } from '../request/context.js';
import { findRows, type RowKey } from '../request/rows.js';
import { adjust, type Feed, lastIdOf, type Progress } from './feed.js';

export interface FeedEvent {
  /** The id of its row. */
  readonly id: string;
  readonly result: FormattedExecutionResult;
}

export interface Delivery {
  readonly events: readonly FeedEvent[];
  readonly progress: Progress;
  /** Whether more rows may be waiting already. */
  readonly isFull: boolean;
}

/** What a subscriber wants, apart from where it starts. Subscribers with one key are served by one read. */
export interface Topic {
  readonly key: string;
  readonly finalized: boolean;
  /** The next events after `progress`, at most `most` of them. */
  read(context: RequestContext, progress: Progress, most: number): Promise<Delivery>;
}

function keyFor({ entity, where, finalized }: Feed, { variables }: Call, info: GraphQLResolveInfo): string {
  const selections = info.fieldNodes.flatMap(({ selectionSet }) => selectionSet ?? []);
  const asked = [...selections, ...Object.values(info.fragments)].map(print).join();
  const values = asked
    .match(/(?<=\$)\w+/g)
    ?.map((name) => Object.hasOwn(variables, name) && [variables[name]]);
  return JSON.stringify(
    [entity.name, info.fieldName, info.path.key, where, finalized, asked, values],
    (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value),
  );
}

export function topicOf(
  feed: Feed,
  call: Call,
  info: GraphQLResolveInfo,
  limits: Limits,
  format: (result: ExecutionResult) => FormattedExecutionResult,
): Topic {
  const { entity, where, finalized, blockOf } = feed;
  const query = parseQuery(entity, { where }, limits.filterSize);
  const field = keyOf(entity);

  async function read(context: RequestContext, from: Progress, most: number): Promise<Delivery> {
    const head = await context.head();
    const view = finalized ? await context.viewAt(Math.min(head.finalizedBlock ?? 0, head.block)) : head;
    const progress = await adjust(context, feed, view, from);
    const lastId = lastIdOf(entity, view);
    if (progress.after >= lastId) return { events: [], progress, isFull: false };

    const isLater: Filter = { kind: 'compare', field, comparison: '>', value: BigInt(progress.after) };
    const filter: Filter = { kind: 'and', filters: [query.filter, isLater] };
    const rows = await findRows<{ id: RowKey }>(context, view, { ...query, filter, first: most }, info);
    // Run together, the events share the request's loaders.
    const results = await Promise.all(
      rows.map(async (row) => ({
        id: row.id,
        result: await call.operation.run(
          call.variables,
          blockOf ? await context.withHeadAt(await blockOf(context, Number(row.id))) : context,
          row,
        ),
      })),
    );
    if (context.failure) throw context.failure;
    const isFull = rows.length === most;
    return {
      events: results.map(({ id, result }) => ({ id: String(id), result: format(result) })),
      progress: { ...progress, after: isFull ? Number(rows.at(-1)?.id) : lastId },
      isFull,
    };
  }

  return { key: keyFor(feed, call, info), finalized, read };
}
