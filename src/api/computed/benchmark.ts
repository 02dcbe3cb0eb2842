import { Ctx, Field, FieldResolver, Float, Int, ObjectType, Resolver, Root } from 'type-graphql';
import { Node } from '../../model/node.js';
import { BPS_IN_PERCENT } from '../../rules/benchmark.js';
import { dutyRate } from '../../rules/duties.js';
import { type BenchmarkFigures, readBenchmark } from '../../store/figures/benchmark.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';
import { viewOf } from '../request/rows.js';
import { Network } from '../schema/network.js';

@ObjectType({
  description: "The bar that the network holds each node's rate against.",
  simpleResolvers: true,
})
class Benchmark {
  @Field(() => Int, { description: 'How many of the last epochs the network counts.' })
  epochs!: number;

  @Field(() => Int, { description: 'How many of those the index holds. The figures are of these.' })
  countedEpochs!: number;

  @Field(() => Float, { description: 'The percentage of the median that the bar is.' })
  factor!: number;

  @Field(() => Float, { description: 'The median rate of the nodes that were due in the last epoch.' })
  median!: number;

  @Field(() => Float, { description: 'The lowest rate that meets the benchmark, as a percentage.' })
  bar!: number;
}

const UNKNOWN = 'Null while the index started too late to hold all the epochs that count.';

@ObjectType({ description: 'How a node stands to the benchmark.', simpleResolvers: true })
class BenchmarkStanding {
  @Field(() => Int, { description: 'Its duties in the epochs that are counted.' })
  due!: number;

  @Field(() => Int, { description: 'Those that it did.' })
  done!: number;

  @Field(() => Int, { description: 'Those that it missed.' })
  missed!: number;

  @Field(() => Float, { nullable: true, description: 'As in `Performance`.' })
  rate!: number | null;

  @Field(() => Float, { description: "The benchmark's bar." })
  bar!: number;

  @Field(() => Boolean, { nullable: true, description: `Whether its rate is below the bar. ${UNKNOWN}` })
  isBelow!: boolean | null;

  @Field(() => Int, {
    nullable: true,
    description: `How many more it can miss and still meet the bar, if the bar stays where it is. ${UNKNOWN}`,
  })
  missesLeft!: number | null;
}

function loadBenchmark(context: RequestContext, view: View): Promise<BenchmarkFigures | undefined> {
  return context.memo(`benchmark ${view.block}`, () =>
    context.read((session) => readBenchmark(session, view)),
  );
}

@Resolver(() => Network)
class NetworkBenchmarkResolver {
  @FieldResolver(() => Benchmark, {
    nullable: true,
    description: 'Its benchmark. Null until a duty has ended.',
  })
  async benchmark(@Root() { view }: Network, @Ctx() context: RequestContext): Promise<Benchmark | null> {
    const figures = await loadBenchmark(context, view);
    if (!figures?.standings) return null;
    return { ...figures, ...figures.standings, factor: figures.factorBps / BPS_IN_PERCENT };
  }
}

@Resolver(() => Node)
class NodeBenchmarkResolver {
  @FieldResolver(() => BenchmarkStanding, {
    nullable: true,
    description: 'How it stands to the benchmark. Null if it was not due in the last epoch.',
  })
  async benchmark(@Root() node: Node, @Ctx() context: RequestContext): Promise<BenchmarkStanding | null> {
    const { standings, isWhole } = (await loadBenchmark(context, viewOf(node))) ?? {};
    const standing = standings?.nodes.get(node.id);
    if (!standings || !standing) return null;
    const verdict = isWhole ? {} : { isBelow: null, missesLeft: null };
    return { ...standing, rate: dutyRate(standing), bar: standings.bar, ...verdict };
  }
}

export const BENCHMARK_RESOLVERS = [NetworkBenchmarkResolver, NodeBenchmarkResolver];
