import { Ctx, FieldResolver, Int, Resolver, Root } from 'type-graphql';
import { Node } from '../../model/node.js';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';
import { dateOf } from '../../rules/calendar.js';
import { bpsOn, nextRate } from '../../rules/commission.js';
import { lockUpEndOf } from '../../rules/lock-up.js';
import type { NodeId } from '../../rules/node-id.js';
import { type Member, payeeOf, readRoster } from '../../store/roster.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';
import { viewOf } from '../request/rows.js';

export async function loadMember(context: RequestContext, view: View, node: NodeId): Promise<Member> {
  const roster = context.memo(`roster ${view.block}`, () =>
    context.read((session) => readRoster(session, view)),
  );
  const member = (await roster).get(node);
  if (!member) throw new Error(`Node ${node} has work, but is not in the registry at block ${view.block}`);
  return member;
}

@Resolver(() => Node)
export class RosterResolver {
  @FieldResolver(() => String, { nullable: true, description: "Its name in the operator's roster today." })
  async name(@Root() node: Node, @Ctx() context: RequestContext): Promise<string | null> {
    return (await loadMember(context, viewOf(node), node.id)).name;
  }

  @FieldResolver(() => Int, {
    nullable: true,
    description: 'How many days it has promised to stay, from its joining.',
  })
  async lockUpDays(@Root() node: Node, @Ctx() context: RequestContext): Promise<number | null> {
    return (await loadMember(context, viewOf(node), node.id)).lockUpDays;
  }

  @FieldResolver(() => BigIntScalar, { nullable: true, description: 'When its lock-up ends, or ended.' })
  async lockUpEndsAt(@Root() node: Node, @Ctx() context: RequestContext): Promise<number | null> {
    return lockUpEndOf(await loadMember(context, viewOf(node), node.id));
  }

  @FieldResolver(() => String, {
    nullable: true,
    description: 'The date in UTC, such as 2027-03-01, before which it has said that it will not shut down.',
  })
  async earliestShutdownDate(@Root() node: Node, @Ctx() context: RequestContext): Promise<string | null> {
    const { earliestShutdown } = await loadMember(context, viewOf(node), node.id);
    return earliestShutdown === null ? null : dateOf(earliestShutdown);
  }
}

/** On a network that pays by policy, the roster also says whom to pay, and at what commission. */
@Resolver(() => Node)
export class PayeeResolver {
  @FieldResolver(() => BytesScalar, {
    description: "Where its rewards go: the address in today's roster, or else its owner.",
  })
  async payoutAddress(@Root() node: Node, @Ctx() context: RequestContext): Promise<string> {
    return payeeOf(await loadMember(context, viewOf(node), node.id));
  }

  @FieldResolver(() => Int, {
    description: "The operator's part of its rewards on the open day, in basis points; 0 by default.",
  })
  async commissionBps(@Root() node: Node, @Ctx() context: RequestContext): Promise<number> {
    const view = viewOf(node);
    return bpsOn((await loadMember(context, view, node.id)).schedule, view.day?.id ?? 0);
  }

  @FieldResolver(() => Int, { nullable: true, description: 'The next rate, if one starts on a later day.' })
  async nextCommissionBps(@Root() node: Node, @Ctx() context: RequestContext): Promise<number | undefined> {
    const view = viewOf(node);
    return nextRate((await loadMember(context, view, node.id)).schedule, view.day?.id ?? 0)?.bps;
  }
}
