import { Ctx, Field, FieldResolver, Int, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { IndexingError } from '../../model/indexing-error.js';
import { BytesScalar } from '../../model/scalars.js';
import { sql } from '../../postgres/sql.js';
import { hasFailedCheck } from '../../store/checks/results.js';
import { rowsOf } from '../../store/sources/rows.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';
import { BlockArg, type BlockArgument, viewFor } from './block.js';

@ObjectType('_Block_', {
  description: 'A block. Of a past block with no indexed log, only the number may be known.',
})
class MetaBlock {
  @Field(() => BytesScalar, { nullable: true, description: 'Its hash.' })
  hash!: string | null;

  @Field(() => Int, { description: 'Its number; 0 while nothing is indexed.' })
  number!: number;

  @Field(() => Int, { nullable: true, description: 'Its time, in Unix seconds.' })
  timestamp!: number | null;

  @Field(() => BytesScalar, { nullable: true, description: 'The hash of the block before it.' })
  parentHash!: string | null;
}

@ObjectType('_Meta_', { description: 'The state of the index.' })
class Meta {
  @Field(() => MetaBlock, { description: 'The block that was asked for, or the last indexed one.' })
  block!: Readonly<MetaBlock>;

  view!: View;
}

@Resolver(() => Meta)
export class MetaResolver {
  @Query(() => Meta, { name: '_meta', nullable: true, description: 'How far the index has come.' })
  async meta(@BlockArg() block: BlockArgument, @Ctx() context: RequestContext): Promise<Readonly<Meta>> {
    const view = await viewFor(context, block);
    const { hash, timestamp, parentHash } = view;
    return { view, block: { number: view.block, hash, timestamp, parentHash } };
  }

  @FieldResolver(() => String, {
    description:
      "The chain's id and the network's main contract, joined by a colon; empty until indexing starts.",
  })
  async deployment(@Ctx() context: RequestContext): Promise<string> {
    const deployment = await context.deployment();
    return deployment ? `${deployment.chainId}:${deployment.mainContract}` : '';
  }

  @FieldResolver(() => Boolean, {
    description:
      'Whether a log could not be understood or a check has failed; see `indexingErrors` and `Network.checks`.',
  })
  async hasIndexingErrors(@Root() { view }: Meta, @Ctx() context: RequestContext): Promise<boolean> {
    const any = sql`SELECT WHERE EXISTS (SELECT FROM ${rowsOf(IndexingError, view)} r) OR ${hasFailedCheck(sql`0`, sql`${view.block}`)}`;
    return (await context.read((session) => session.first(any))) !== undefined;
  }
}
