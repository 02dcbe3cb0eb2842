import { FieldResolver, Resolver, Root } from 'type-graphql';
import { Node, STAKING_STATUSES } from '../../model/node.js';
import { BigIntScalar } from '../../model/scalars.js';

@Resolver(() => Node)
export class StakeResolver {
  @FieldResolver(() => BigIntScalar, {
    description: 'Its `stake` while it is ACTIVE or MINTED, and otherwise 0.',
  })
  activeStake(@Root() node: Node): bigint {
    return STAKING_STATUSES.includes(node.status) ? node.stake : 0n;
  }

  @FieldResolver(() => BigIntScalar, { description: 'Its `stake`, or 0 once that is claimed.' })
  totalStake(@Root() node: Node): bigint {
    return node.status === 'WITHDRAWN' ? 0n : node.stake;
  }
}
