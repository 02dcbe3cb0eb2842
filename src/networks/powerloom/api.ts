import { Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { RequestContext } from '../../api/request/context.js';
import { Network } from '../../api/schema/network.js';
import type { Extension } from '../../api/schema/resolvers.js';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';
import { identifier, sql } from '../../postgres/sql.js';
import { rowsOf } from '../../store/sources/rows.js';
import type { View } from '../../store/view.js';
import { AnomalyResolver } from './anomalies/resolver.js';
import { EpochTurnsResolver } from './epoch-turns.js';
import { epochValidatorsResolver } from './epoch-validators.js';

/** A setting's last value or, for as long as no block has shown one, what the registry reported at the start. */
async function settingOf(
  context: RequestContext,
  view: View,
  entity: string,
  column: string,
  detail: string,
): Promise<bigint> {
  const last = await context.read((session) =>
    session.first<{ value: bigint }>(
      sql`SELECT ${identifier(column)} AS value FROM ${rowsOf(view.model.of(entity), view)} p ORDER BY id DESC LIMIT 1`,
    ),
  );
  return last?.value ?? BigInt((await context.deployment())?.details[detail] ?? 0);
}

@Resolver(() => Network)
class MarketResolver {
  @FieldResolver(() => BytesScalar, { description: 'The market that is indexed.' })
  dataMarket(@Root() network: Network): string {
    return network.mainContract;
  }

  @FieldResolver(() => BigIntScalar, { description: 'The price of a node, in wei.' })
  minimumStake(@Root() { view }: Network, @Ctx() context: RequestContext): Promise<bigint> {
    return settingOf(context, view, 'NodePrice', 'amount', 'nodePrice');
  }

  @FieldResolver(() => BigIntScalar, {
    description: 'The cooldown between a burn and its claim, in seconds.',
  })
  unbondingPeriod(@Root() { view }: Network, @Ctx() context: RequestContext): Promise<bigint> {
    return settingOf(context, view, 'UnbondingPeriod', 'seconds', 'cooldown');
  }
}

export const extension: Extension = (model) => [
  MarketResolver,
  AnomalyResolver,
  EpochTurnsResolver,
  epochValidatorsResolver(model),
];
