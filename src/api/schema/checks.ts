import { Ctx, Field, FieldResolver, Int, ObjectType, Resolver } from 'type-graphql';
import { readCheckResults, reportOf } from '../../store/checks/results.js';
import type { RequestContext } from '../request/context.js';
import { Network } from './network.js';
import { graphqlEnum } from './value-types.js';

const CheckStatus = graphqlEnum('CheckStatus', 'What a check found when it last ran.', {
  PASSED: 'The contracts agree with the index.',
  FAILED: 'They differ, and the index has not been repaired.',
  NOT_CHECKED: 'Something could not be compared, and the rest agrees.',
});

@ObjectType({ description: 'Blocks whose figures cannot be trusted.', simpleResolvers: true })
class CheckFailure {
  @Field(() => String, { description: 'The first difference that was found there.' })
  message!: string;

  @Field(() => Int, { description: 'The first affected block.' })
  fromBlock!: number;

  @Field(() => Int, { nullable: true, description: 'The last one; null if all later blocks are affected.' })
  toBlock!: number | null;

  @Field(() => Int, { nullable: true, description: 'The first affected day; null if no indexed day is.' })
  fromDay!: number | null;

  @Field(() => Int, { nullable: true, description: 'The last one; null too if all later days are affected.' })
  toDay!: number | null;
}

@ObjectType({
  description: "A comparison of the index with the contracts' own state.",
  simpleResolvers: true,
})
class Check {
  @Field(() => String, { description: 'What it is about.' })
  name!: string;

  @Field(() => CheckStatus, { description: 'What it found.' })
  status!: string;

  @Field(() => String, { nullable: true, description: 'What it could not compare, and why.' })
  reason!: string | null;

  @Field(() => Int, { description: 'The block at which it last ran; 0 if it has not.' })
  blockNumber!: number;

  @Field(() => [CheckFailure], { description: 'The affected blocks, in order.' })
  failures!: readonly Readonly<CheckFailure>[];
}

@Resolver(() => Network)
export class ChecksResolver {
  @FieldResolver(() => [Check], { description: 'How its checks stand now, whatever `block` says.' })
  async checks(@Ctx() context: RequestContext): Promise<Readonly<Check>[]> {
    const results = await context.memo('checks', () => context.read(readCheckResults));
    return results.map(reportOf);
  }
}
