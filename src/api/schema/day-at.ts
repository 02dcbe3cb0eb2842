import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, Info, Int, Query, Resolver } from 'type-graphql';
import { Day } from '../../model/day.js';
import { BigIntScalar } from '../../model/scalars.js';
import { UserError } from '../../support/errors.js';
import { parseQuery } from '../query/parse-query.js';
import type { RequestContext } from '../request/context.js';
import { findRows } from '../request/rows.js';
import { BlockArg, type BlockArgument, viewFor } from './block.js';

@Resolver()
export class DayAtResolver {
  @Query(() => Day, {
    nullable: true,
    description: 'The day that holds a block or a time. Null before the first day, and past what is indexed.',
  })
  async dayAt(
    @Arg('blockNumber', () => Int, { nullable: true, description: 'A block.' })
    blockNumber: number | null | undefined,
    @Arg('timestamp', () => BigIntScalar, { nullable: true, description: 'A time, in Unix seconds.' })
    timestamp: bigint | null | undefined,
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | undefined> {
    if ((blockNumber == null) === (timestamp == null)) {
      throw new UserError('Give `dayAt` either `blockNumber` or `timestamp`, and not both.');
    }
    const view = await viewFor(context, block);
    // A day that the index has yet to see may hold it.
    if ((blockNumber ?? 0) > view.block || (timestamp ?? 0) > view.now) return undefined;
    const where = { startBlock_lte: blockNumber ?? undefined, startedAt_lte: timestamp ?? undefined };
    const last = parseQuery(
      view.model.of(Day),
      { where, orderBy: 'id', orderDirection: 'desc', first: 1 },
      1,
    );
    return (await findRows<Day>(context, view, last, info))[0];
  }
}
