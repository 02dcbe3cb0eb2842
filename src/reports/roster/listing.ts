import { dateOf } from '../../rules/calendar.js';
import type { Rate } from '../../rules/commission.js';
import { lockUpEndOf } from '../../rules/lock-up.js';
import type { Member, Roster } from '../../store/roster.js';
import { formatTable } from '../../support/table.js';
import { checksummed } from '../format/checksum.js';
import { type Columns, csvFile } from '../format/csv.js';
import type { Plan } from './plan.js';

const FIELDS: Readonly<Record<string, (member: Member) => string>> = {
  Name: ({ name }) => name ?? '(none)',
  'Payout address': ({ payoutAddress, owner }) =>
    payoutAddress ? checksummed(payoutAddress) : `${owner ? checksummed(owner) : 'not known'} (the owner)`,
  Commission: ({ schedule }) =>
    schedule.map(({ bps, fromDay }) => `${bps} bps from day ${fromDay}`).join(', ') || '(none)',
  'Lock-up': (member) => {
    const endsAt = lockUpEndOf(member);
    return endsAt === null ? '(none)' : `${member.lockUpDays ?? 0} days, to ${dateOf(endsAt)}`;
  },
  'Earliest shutdown': ({ earliestShutdown }) =>
    earliestShutdown === null ? '(none)' : dateOf(earliestShutdown),
};

export function describeRoster(roster: Roster): string {
  return formatTable(
    ['Node', ...Object.keys(FIELDS)],
    [...roster.values()].map((member) => [
      String(member.nodeId),
      ...Object.values(FIELDS).map((field) => field(member)),
    ]),
  );
}

export function describeChanges({ changes }: Plan): string {
  return formatTable(
    ['Node', 'Field', 'Before', 'After'],
    changes.flatMap(({ before, after }) =>
      Object.entries(FIELDS)
        .filter(([, field]) => field(before) !== field(after))
        .map(([label, field]) => [String(after.nodeId), label, field(before), field(after)]),
    ),
  );
}

const COLUMNS: Columns<Member & Partial<Rate>> = {
  node_id: (row) => row.nodeId,
  name: (row) => row.name,
  payout_address: (row) => row.payoutAddress && checksummed(row.payoutAddress),
  commission_bps: (row) => row.bps ?? null,
  from_day: (row) => row.fromDay ?? null,
};

/** Written only for a roster that has a commitment. */
const COMMITMENT_COLUMNS: Columns<Member> = {
  lock_up_days: (row) => row.lockUpDays,
  earliest_shutdown: ({ earliestShutdown }) => (earliestShutdown === null ? null : dateOf(earliestShutdown)),
};

/** A sheet that imports as the same roster: a row for each rate, or one for a node that has none. */
export function rosterCsv(roster: Roster): string {
  const rows = [...roster.values()].flatMap((member) =>
    member.schedule.length === 0 ? member : member.schedule.map((rate) => ({ ...member, ...rate })),
  );
  const hasCommitment = rows.some((row) => row.lockUpDays !== null || row.earliestShutdown !== null);
  // Excel reads a file as UTF-8 only if it has the byte-order mark.
  return `\ufeff${csvFile({ ...COLUMNS, ...(hasCommitment && COMMITMENT_COLUMNS) }, rows)}`;
}
