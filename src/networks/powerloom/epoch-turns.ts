import { Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { RequestContext } from '../../api/request/context.js';
import { viewOf } from '../../api/request/rows.js';
import { Epoch } from '../../model/epoch.js';
import { sql } from '../../postgres/sql.js';
import { isVisible } from '../../store/view.js';

@Resolver(() => Epoch)
export class EpochTurnsResolver {
  @FieldResolver(() => [ID], {
    nullable: true,
    description:
      "The nodes that had a turn, in order. Null where the contracts' views did not confirm the order.",
  })
  turns(@Root() epoch: Epoch, @Ctx() context: RequestContext): Promise<number[] | null> {
    const view = viewOf(epoch);
    const loader = context.loader(`turns ${view.block}`, async (epochs: readonly bigint[]) => {
      const rows = await context.read((session) =>
        session.rows<{ epoch: bigint; nodes: number[] }>(sql`
          SELECT epoch_id AS epoch, node_ids AS nodes FROM duty_lists
          WHERE epoch_id = ANY(${epochs}::numeric[]) AND ${isVisible(sql`id`, view)}`),
      );
      const orders = new Map(rows.map((row) => [row.epoch, row.nodes]));
      return epochs.map((each) => orders.get(each) ?? null);
    });
    return loader.load(epoch.id);
  }
}
