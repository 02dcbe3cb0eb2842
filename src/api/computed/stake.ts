import { FieldResolver, Resolver, Root } from 'type-graphql';
import { Node } from '../../model/node.js';
import { BigIntScalar } from '../../model/scalars.js';

@Resolver(() => Node)
export class StakeResolver {
  @FieldResolver(() => BigIntScalar, { description: 'Its stake in wei, or 0 once it is burned.' })
  activeStake(@Root() node: Node): bigint {
    return node.burnedAt === null ? node.stake : 0n;
  }

  @FieldResolver(() => BigIntScalar, { description: 'Its stake in wei, or 0 once that is claimed.' })
  totalStake(@Root() node: Node): bigint {
    return node.claimedAt === null ? node.stake : 0n;
  }
}
