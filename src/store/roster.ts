import { Node } from '../model/node.js';
import { RosterCommission, RosterEntry } from '../model/roster.js';
import type { Session } from '../postgres/session.js';
import { sql } from '../postgres/sql.js';
import type { Rate } from '../rules/commission.js';
import type { Commitment } from '../rules/lock-up.js';
import type { NodeId } from '../rules/node-id.js';
import { UserError } from '../support/errors.js';
import { rowsOf } from './sources/rows.js';
import { headView, type View } from './view.js';

/** A node, with what the operator has said of it. */
export interface Member extends Readonly<RosterEntry>, Commitment {
  /** Null where a late start has not shown it. */
  readonly owner: string | null;
  readonly schedule: readonly Rate[];
}

export type Roster = ReadonlyMap<NodeId, Member>;

export function payeeOf({ nodeId, payoutAddress, owner }: Member): string {
  const payee = payoutAddress ?? owner;
  if (payee !== null) return payee;
  throw new UserError(
    `The index does not know who owns node ${nodeId}: give it a payout_address in the roster.`,
  );
}

/** Every node of the view, in order, whether or not the operator has listed it. */
export async function readRoster(session: Session, view: View): Promise<Roster> {
  const members = await session.rows<Member>(sql`
    SELECT n.id AS "nodeId", n.owner, n."mintedAt" AS "joinedAt", n."burnedAt" AS "leftAt",
           r.name, r.payout_address AS "payoutAddress",
           r.lock_up_days AS "lockUpDays", r.earliest_shutdown AS "earliestShutdown",
           (SELECT coalesce(json_agg(json_build_object('fromDay', from_day, 'bps', bps) ORDER BY from_day), '[]')
            FROM roster_commissions WHERE node_id = n.id) AS schedule
    FROM ${rowsOf(Node, view, ['status'])} n LEFT JOIN roster_entries r ON r.node_id = n.id
    ORDER BY n.id`);
  return new Map(members.map((member) => [member.nodeId, member]));
}

/** The head, held until the transaction ends, so that no day closes and no other import runs meanwhile. */
export async function holdHead(session: Session): Promise<View> {
  await session.run(sql`SELECT FROM index_cursor FOR UPDATE`);
  return headView(session);
}

export async function saveMember(
  session: Session,
  { nodeId, name, payoutAddress, lockUpDays, earliestShutdown, schedule }: Member,
): Promise<void> {
  const { manager } = session;
  await manager.upsert(RosterEntry, { nodeId, name, payoutAddress, lockUpDays, earliestShutdown }, [
    'nodeId',
  ]);
  await manager.delete(RosterCommission, { nodeId });
  await manager.insert(
    RosterCommission,
    schedule.map((rate) => ({ nodeId, ...rate })),
  );
}
