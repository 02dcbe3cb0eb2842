// What a reward policy needs to know of closed days.
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { bonusBpsOf } from '../../rules/lock-up.js';
import { type NodeDuties, type Policy, usesDuties, type WorkDay } from '../../rules/rewards.js';
import { groupBy } from '../../support/group.js';
import { dutyTalliesAt } from '../rollups/duty-tallies.js';
import { readRoster } from '../roster.js';
import type { View } from '../view.js';
import { readTalliesOfDays } from './activity.js';

async function readDuties(
  session: Session,
  view: View,
  days: readonly number[],
): Promise<Map<number, NodeDuties[]>> {
  const rows = await session.rows<NodeDuties & { day: number }>(sql`
    SELECT day_id AS day, node_id AS node,
           sum(due)::integer AS due, sum(done)::integer AS done, sum(missed)::integer AS missed
    FROM ${dutyTalliesAt(view)} tallies WHERE day_id = ANY(${days}) GROUP BY 1, 2`);
  return groupBy(rows, ({ day }) => day);
}

async function readBonuses(
  session: Session,
  view: View,
  days: readonly number[],
  { lockUpBonuses }: Policy,
): Promise<Map<number, WorkDay['bonuses']>> {
  const locked = [...(await readRoster(session, view)).values()].filter(
    ({ lockUpDays }) => lockUpDays !== null,
  );
  const starts = await session.rows<{ day: number; startedAt: number | null }>(
    sql`SELECT id AS day, started_at AS "startedAt" FROM days WHERE id = ANY(${days})`,
  );
  return new Map(
    starts.map(({ day, startedAt }) => [
      day,
      new Map(locked.map((member) => [member.nodeId, bonusBpsOf(member, startedAt ?? 0, lockUpBonuses)])),
    ]),
  );
}

/** In the order of `days`, which must be closed in the view. What the policy does not use is not read. */
export async function readWorkDays(
  session: Session,
  view: View,
  days: readonly number[],
  policy: Policy,
): Promise<WorkDay[]> {
  const tallies = await readTalliesOfDays(session, days);
  const duties = usesDuties(policy) ? await readDuties(session, view, days) : undefined;
  const bonuses =
    policy.lockUpBonuses.length > 0 ? await readBonuses(session, view, days, policy) : undefined;
  return days.map((day) => ({
    day,
    tallies: tallies.get(day) ?? [],
    duties: duties?.get(day) ?? [],
    bonuses: bonuses?.get(day) ?? new Map(),
  }));
}
