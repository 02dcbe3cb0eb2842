import { Arg, Field, Float, ID, InputType, Int } from 'type-graphql';
import { BigIntScalar } from '../../model/scalars.js';
import { type NodeId, parseNodeId } from '../../rules/node-id.js';
import { checkPolicy, DEFAULT_POLICY, type Policy } from '../../rules/rewards.js';
import { UserError } from '../../support/errors.js';
import type { RequestContext } from '../request/context.js';
import { graphqlEnum } from '../schema/value-types.js';

const MOST_EXCLUDED = 1000;
const MOST_BONUSES = 20;

const RewardSplit = graphqlEnum('RewardSplit', "How a day's pool is divided.", {
  EVEN: 'Equally.',
  PROPORTIONAL: "By each node's weighted batches and completions.",
  DUTIES: 'By the duties that each node did.',
} satisfies Record<Policy['split'], string>);

@InputType({ description: "What a lock-up adds to a node's weight, unless the node leaves before it ends." })
class LockUpBonus {
  @Field(() => Int, { description: 'The shortest lock-up that earns it.' })
  days!: number;

  @Field(() => Int, { description: 'In basis points of the weight.' })
  bps!: number;
}

@InputType({ description: "How each day's pool is shared among that day's active nodes." })
class RewardPolicy {
  @Field(() => BigIntScalar, { nullable: true, description: "In wei; the server's setting by default." })
  dailyPool?: bigint | null;

  @Field(() => RewardSplit, {
    nullable: true,
    defaultValue: DEFAULT_POLICY.split,
    description: 'How the pool is divided.',
  })
  split?: Policy['split'] | null;

  @Field(() => Int, {
    nullable: true,
    defaultValue: DEFAULT_POLICY.submittedWeight,
    description: 'What a batch counts for in a PROPORTIONAL split.',
  })
  submittedWeight?: number | null;

  @Field(() => Int, {
    nullable: true,
    defaultValue: DEFAULT_POLICY.completedWeight,
    description: 'What a completion counts for in a PROPORTIONAL split.',
  })
  completedWeight?: number | null;

  @Field(() => Int, {
    nullable: true,
    defaultValue: DEFAULT_POLICY.minSubmitted,
    description: 'A node with fewer batches on a day takes no share of it.',
  })
  minSubmitted?: number | null;

  @Field(() => BigIntScalar, {
    nullable: true,
    description: 'The most for one node on one day, in wei. What it cuts off goes to no one.',
  })
  dailyCap?: bigint | null;

  @Field(() => [ID], { nullable: true, description: 'Nodes that take no share. The others divide the pool.' })
  excludedNodes?: string[] | null;

  @Field(() => Float, {
    nullable: true,
    description: "A node that did a smaller percentage of a day's decided duties takes no share of it.",
  })
  minDutyRate?: number | null;

  @Field(() => [LockUpBonus], {
    nullable: true,
    description: 'A node gets the best one that its lock-up earns.',
  })
  lockUpBonuses?: LockUpBonus[] | null;
}

export type PolicyArgument = RewardPolicy | null | undefined;

export function PolicyArg(): ReturnType<typeof Arg> {
  return Arg('policy', () => RewardPolicy, {
    nullable: true,
    description: "How to share; by default, the server's daily pool evenly.",
  });
}

function nodeOf(id: string): NodeId {
  const node = /^\d{1,10}$/.test(id) ? Number(id) : parseNodeId(id);
  if (node !== undefined) return node;
  throw new UserError(`excludedNodes holds ${JSON.stringify(id.slice(0, 40))}: give node ids, such as "5".`);
}

export function policyOf(context: RequestContext, given: PolicyArgument): Policy {
  if ((given?.excludedNodes?.length ?? 0) > MOST_EXCLUDED) {
    throw new UserError(`excludedNodes is over the limit of ${MOST_EXCLUDED} nodes: list fewer.`);
  }
  if ((given?.lockUpBonuses?.length ?? 0) > MOST_BONUSES)
    throw new UserError(`lockUpBonuses is over the limit of ${MOST_BONUSES}: list fewer.`);
  const policy = {
    dailyPool: given?.dailyPool ?? context.dailyPool,
    split: given?.split ?? DEFAULT_POLICY.split,
    submittedWeight: given?.submittedWeight ?? DEFAULT_POLICY.submittedWeight,
    completedWeight: given?.completedWeight ?? DEFAULT_POLICY.completedWeight,
    minSubmitted: given?.minSubmitted ?? DEFAULT_POLICY.minSubmitted,
    minDutyRateBps: Math.round((given?.minDutyRate ?? 0) * 100),
    lockUpBonuses: given?.lockUpBonuses ?? DEFAULT_POLICY.lockUpBonuses,
    dailyCap: given?.dailyCap ?? DEFAULT_POLICY.dailyCap,
    excludedNodes: given?.excludedNodes?.map(nodeOf) ?? DEFAULT_POLICY.excludedNodes,
  };
  checkPolicy(policy);
  return policy;
}
