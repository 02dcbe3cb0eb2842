// What a sheet would change in the roster.
import { isDeepStrictEqual } from 'node:util';
import { dateOf } from '../../rules/calendar.js';
import { bpsOn, type Rate, withRate } from '../../rules/commission.js';
import { soonestShutdown } from '../../rules/lock-up.js';
import type { NodeId } from '../../rules/node-id.js';
import type { Member, Roster } from '../../store/roster.js';
import { UserError } from '../../support/errors.js';
import type { Sheet } from '../../support/sheet.js';
import { BadRow, readRow, type RosterColumn, type RosterRow } from './cells.js';

const FAULTS_SHOWN = 20;
const ROWS_PER_NODE = 1000;

export interface Plan {
  /** How many nodes the sheet names. */
  readonly listed: number;
  readonly changes: readonly { readonly before: Member; readonly after: Member }[];
}

/** A commission with no day starts on the next one. */
function rateOf({ bps, fromDay }: RosterRow, openDay: number): Rate | undefined {
  return bps == null ? undefined : { bps, fromDay: fromDay ?? openDay + 1 };
}

/** A node may have several rows, one for each rate, as long as they agree. */
function conflictOf(row: RosterRow, other: RosterRow, openDay: number): string | undefined {
  const differ = (a: unknown, b: unknown): boolean => a != null && b != null && a !== b;
  if (differ(row.name, other.name)) return 'name';
  if (differ(row.payoutAddress, other.payoutAddress)) return 'payout_address';
  if (differ(row.lockUpDays, other.lockUpDays)) return 'lock_up_days';
  if (differ(row.earliestShutdown, other.earliestShutdown)) return 'earliest_shutdown';
  const [rate, otherRate] = [rateOf(row, openDay), rateOf(other, openDay)];
  return rate?.fromDay === otherRate?.fromDay && differ(rate?.bps, otherRate?.bps)
    ? 'commission_bps'
    : undefined;
}

function check(
  row: RosterRow,
  member: Member | undefined,
  earlier: readonly RosterRow[],
  openDay: number,
): void {
  if (!member) throw new BadRow(`node ${row.nodeId} is unknown: check the id, or index further if it is new`);
  if (earlier.length === ROWS_PER_NODE) throw new BadRow(`node ${row.nodeId} has over ${ROWS_PER_NODE} rows`);
  for (const other of earlier) {
    const column = conflictOf(row, other, openDay);
    if (column)
      throw new BadRow(`node ${row.nodeId}'s ${column} conflicts with line ${other.line}: keep one`);
  }
  const rate = rateOf(row, openDay);
  // A row that only repeats what held on a closed day is history, so an old sheet can be imported again.
  if (rate && rate.fromDay < openDay && bpsOn(member.schedule, rate.fromDay) !== rate.bps) {
    throw new BadRow(
      `day ${rate.fromDay} is closed, and its commission cannot change: give a from_day of ${openDay} or later, or none`,
    );
  }
}

function applied(member: Member, rows: readonly RosterRow[], openDay: number): Member {
  /** Empty cells clear the value; a column that the sheet lacks leaves it. */
  const valueOf = <Key extends 'name' | 'payoutAddress' | 'earliestShutdown'>(key: Key): Member[Key] =>
    rows[0]?.[key] === undefined
      ? member[key]
      : ((rows.find((row) => row[key] !== null)?.[key] ?? null) as Member[Key]);
  const schedule = rows
    .flatMap((row) => rateOf(row, openDay) ?? [])
    .filter(({ fromDay }) => fromDay >= openDay)
    .sort((a, b) => a.fromDay - b.fromDay)
    .reduce(withRate, member.schedule);
  return {
    ...member,
    name: valueOf('name'),
    payoutAddress: valueOf('payoutAddress'),
    schedule,
    lockUpDays: rows.find((row) => row.lockUpDays != null)?.lockUpDays ?? member.lockUpDays,
    earliestShutdown: valueOf('earliestShutdown'),
  };
}

/** A date that the roster already has stays valid as time passes, so that last month's file can be imported again. */
function commitmentFault(before: Member, after: Member, now: number): string | undefined {
  const { nodeId, lockUpDays, earliestShutdown } = after;
  const isNewLockUp = lockUpDays !== before.lockUpDays;
  if (isNewLockUp && before.lockUpDays !== null)
    return `node ${nodeId}'s lock-up is ${before.lockUpDays} days, and cannot change once it is set`;
  if (isNewLockUp && after.joinedAt === null)
    return `the index does not know when node ${nodeId} joined, so its lock-up has no start: index from before that`;
  const soonest = soonestShutdown(now, lockUpDays);
  if (earliestShutdown === null || earliestShutdown >= soonest) return undefined;
  if (earliestShutdown === before.earliestShutdown && !isNewLockUp) return undefined;
  const why = lockUpDays === null ? 'is in the past' : `is less than its lock-up of ${lockUpDays} days away`;
  return `node ${nodeId}'s earliest_shutdown ${why}: give ${dateOf(soonest)} or later`;
}

/** Refuses the whole sheet if any row is bad, naming each one's line. */
export function planImport(sheet: Sheet<RosterColumn>, roster: Roster, openDay: number, now: number): Plan {
  const rowsByNode = new Map<NodeId, RosterRow[]>();
  const faults: string[] = [];
  for (const sheetRow of sheet.rows) {
    try {
      const row = readRow(sheetRow);
      const earlier = rowsByNode.get(row.nodeId) ?? [];
      check(row, roster.get(row.nodeId), earlier, openDay);
      rowsByNode.set(row.nodeId, [...earlier, row]);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      if (faults.push(`\n  line ${sheetRow.line}: ${error.message}`) === FAULTS_SHOWN) break;
    }
  }
  const changes = [...roster.values()].flatMap((before) => {
    const after = applied(before, rowsByNode.get(before.nodeId) ?? [], openDay);
    return isDeepStrictEqual(before, after) ? [] : { before, after };
  });
  for (const { before, after } of changes) {
    const fault = commitmentFault(before, after, now);
    const rows = rowsByNode.get(after.nodeId) ?? [];
    const row = rows.find((each) => each.lockUpDays ?? each.earliestShutdown) ?? rows[0];
    if (fault && row) faults.push(`\n  line ${row.line}: ${fault}`);
  }
  if (faults.length > 0) throw new UserError(`Fix these rows:${faults.slice(0, FAULTS_SHOWN).join('')}`);
  return { listed: rowsByNode.size, changes };
}
