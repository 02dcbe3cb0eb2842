// Nodes sorted and filtered by their performance. Nodes are few, so this is done in memory.
import { Args, ArgsType, Ctx, Float, InputType, Int, Query, Resolver } from 'type-graphql';
import type { Model } from '../../model/model.js';
import { Node } from '../../model/node.js';
import type { NodeId } from '../../rules/node-id.js';
import type { View } from '../../store/view.js';
import type { Where } from '../query/parse-filter.js';
import { DEFAULT_FIRST, type Direction, MOST_FIRST, parseQuery } from '../query/parse-query.js';
import { pageSql } from '../query/select-sql.js';
import type { RequestContext } from '../request/context.js';
import { readRows } from '../request/rows.js';
import { BLOCK_OPTIONS, type BlockArgument, BlockHeight, viewFor } from '../schema/block.js';
import { OrderDirection, typesOf } from '../schema/entity-types.js';
import { type Class, classWith, optional } from '../schema/generate.js';
import { graphqlEnum } from '../schema/value-types.js';
import { loadPerformances, Performance, type Period, PERIOD_FIELDS } from './performance.js';

const FIGURES = ['rank', 'rate', 'due', 'done', 'missed'] as const;
type Figure = (typeof FIGURES)[number];

const TESTS: Readonly<Record<string, readonly [string, (figure: number, value: number) => boolean]>> = {
  '': ['is', (figure, value) => figure === value],
  _gt: ['is above', (figure, value) => figure > value],
  _lt: ['is below', (figure, value) => figure < value],
  _gte: ['is at least', (figure, value) => figure >= value],
  _lte: ['is at most', (figure, value) => figure <= value],
};

const CONDITIONS = FIGURES.flatMap((figure) =>
  Object.entries(TESTS).map(([suffix, [meaning, test]]) => ({
    name: figure + suffix,
    figure,
    meaning,
    test,
  })),
);

const OrderBy = graphqlEnum('Performance_orderBy', 'What to sort by.', {
  node: "By the node's id.",
  ...Object.fromEntries(FIGURES.map((figure) => [figure, `By \`${figure}\`.`])),
});

interface Arguments extends Period {
  readonly where?: (Readonly<Record<string, unknown>> & { readonly node_?: Where }) | null;
  readonly orderBy?: Figure | 'node' | null;
  readonly orderDirection?: Direction | null;
  readonly first?: number | null;
  readonly skip?: number | null;
  readonly block?: BlockArgument;
}

function argumentsOf(model: Model): Class {
  const description =
    'Conditions on a Performance. All that are given must hold, and a null figure meets none.';
  const filter = classWith(InputType('Performance_filter', { description }), {
    ...Object.fromEntries(
      CONDITIONS.map(({ name, figure, meaning }) => [
        name,
        optional(() => (figure === 'rate' ? Float : Int), `\`${figure}\` ${meaning} this.`),
      ]),
    ),
    node_: optional(() => typesOf(model.of(Node)).filter, '`node` matches this.'),
  });
  return classWith(ArgsType(), {
    ...PERIOD_FIELDS,
    skip: optional(() => Int, 'How many nodes to pass over.', 0),
    first: optional(() => Int, `The most nodes to give, up to ${MOST_FIRST}.`, DEFAULT_FIRST),
    orderBy: optional(
      () => OrderBy,
      'What to sort by; the rank by default. Nodes with no such figure come last.',
    ),
    orderDirection: optional(() => OrderDirection, 'Which way to sort; ascending by default.'),
    where: optional(() => filter, 'Which nodes to give.'),
    block: [() => BlockHeight, BLOCK_OPTIONS],
  });
}

function meets(performance: Performance, where: Arguments['where']): boolean {
  return CONDITIONS.every(({ name, figure, test }) => {
    const [value, actual] = [where?.[name] as number | null | undefined, performance[figure]];
    return value == null || (actual !== null && test(actual, value));
  });
}

/** They come in order of id, and ties stay so. */
function sorted(all: Performance[], { orderBy, orderDirection }: Arguments): Performance[] {
  const [figure, sign] = [orderBy ?? 'rank', orderDirection === 'desc' ? -1 : 1];
  if (figure === 'node') return sign < 0 ? all.reverse() : all;
  return all.sort(({ [figure]: a }, { [figure]: b }) =>
    a === null || b === null ? Number(a === null) - Number(b === null) : sign * (a - b),
  );
}

async function findPerformances(
  context: RequestContext,
  view: View,
  args: Arguments,
): Promise<Performance[]> {
  const { first, skip, where } = args;
  const page = parseQuery(
    view.model.of(Node),
    { first, skip, where: where?.node_ },
    context.limits.filterSize,
  );
  const query = { ...page, first: Number.MAX_SAFE_INTEGER, skip: 0 };
  const performanceOf = await loadPerformances(context, view, args);
  const nodes = await readRows<{ id: NodeId }>(context, view, pageSql({ query, view, properties: ['id'] }));
  const matching = nodes.map(({ id }) => performanceOf(id)).filter((each) => meets(each, where));
  return sorted(matching, args).slice(page.skip, page.skip + page.first);
}

export function performancesResolverOf(model: Model): Class {
  const type = argumentsOf(model);

  @Resolver()
  class PerformancesResolver {
    @Query(() => [Performance], { description: "Each node's performance, to sort and filter nodes by it." })
    async performances(
      @Args(() => type) args: Arguments,
      @Ctx() context: RequestContext,
    ): Promise<Performance[]> {
      return findPerformances(context, await viewFor(context, args.block), args);
    }
  }
  return PerformancesResolver;
}
