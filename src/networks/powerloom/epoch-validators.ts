import type { GraphQLResolveInfo } from 'graphql';
import { createParameterDecorator, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import { type ListArguments, parseQuery } from '../../api/query/parse-query.js';
import type { RequestContext } from '../../api/request/context.js';
import { findRows, placeOf, viewOf } from '../../api/request/rows.js';
import type { Class } from '../../api/schema/generate.js';
import { declareList } from '../../api/schema/relations.js';
import { Epoch } from '../../model/epoch.js';
import type { Model } from '../../model/model.js';
import { Node } from '../../model/node.js';
import { type Sql, sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';

/** The nodes that had a validator address and were not burned at the very log of each epoch's first assignment. */
function activeSetsSql(epochs: readonly bigint[]): Sql {
  return sql`
    WITH spans AS MATERIALIZED (
      SELECT node_id, min(id) FILTER (WHERE kind = 'VALIDATOR_ASSIGNED') AS since,
             min(id) FILTER (WHERE kind = 'BURNED') AS until
      FROM registry_changes GROUP BY node_id)
    SELECT epoch_id AS epoch,
           ARRAY(SELECT node_id FROM spans WHERE since < a.id AND (until IS NULL OR until > a.id)) AS nodes
    FROM (SELECT epoch_id, min(id) AS id FROM epoch_assignments
          WHERE epoch_id = ANY(${epochs}::numeric[]) GROUP BY epoch_id) a`;
}

function loadActiveSet(context: RequestContext, epoch: bigint): Promise<ReadonlySet<NodeId>> {
  const loader = context.loader('active sets', async (epochs: readonly bigint[]) => {
    const rows = await context.read((session) =>
      session.rows<{ epoch: bigint; nodes: number[] }>(activeSetsSql(epochs)),
    );
    const sets = new Map(rows.map((row) => [row.epoch, row.nodes]));
    return epochs.map((each) => new Set(sets.get(each)));
  });
  return loader.load(epoch);
}

/** The arguments as they are. `Args` would copy the filter for each epoch. */
function ListArgs(): ReturnType<typeof createParameterDecorator> {
  return createParameterDecorator(({ args }) => args);
}

@Resolver(() => Epoch)
class EpochResolver {
  @FieldResolver()
  async validators(
    @Root() epoch: Epoch,
    @ListArgs() args: ListArguments,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Node[]> {
    const view = viewOf(epoch);
    const entity = view.model.of(Node);
    // Nodes are few, so all that match are read once, and each epoch picks its own.
    const { query, nodes } = await context.memo(placeOf(view, entity, info), async () => {
      const query = parseQuery(entity, args, context.limits.filterSize);
      const all = { ...query, first: Number.MAX_SAFE_INTEGER, skip: 0 };
      return { query, nodes: await findRows<Node>(context, view, all, info) };
    });
    if (epoch.assignedBlock === null) return [];
    const active = await loadActiveSet(context, epoch.id);
    return nodes.filter(({ id }) => active.has(id)).slice(query.skip, query.skip + query.first);
  }
}

export function epochValidatorsResolver(model: Model): Class {
  const description = 'The nodes that were active when it was first assigned; none until then.';
  declareList(model.of(Epoch), 'validators', model.of(Node), description);
  return EpochResolver;
}
