import { isAddress } from 'ethers/address';
import { dateOf } from '../../rules/calendar.js';
import { WHOLE_BPS } from '../../rules/commission.js';
import type { NodeId } from '../../rules/node-id.js';
import { isAddressText } from '../../support/address.js';
import { unescapeCell } from '../../support/csv.js';
import { LARGEST_INT } from '../../support/integer.js';
import { printable } from '../../support/printable.js';
import type { SheetRow } from '../../support/sheet.js';

export const ROSTER_COLUMNS = [
  'node_id',
  'name',
  'payout_address',
  'commission_bps',
  'from_day',
  'lock_up_days',
  'earliest_shutdown',
] as const;

export type RosterColumn = (typeof ROSTER_COLUMNS)[number];

/** What is wrong with one row. */
export class BadRow extends Error {}

/** Null stands for an empty cell, and undefined for a column that the file lacks. */
export interface RosterRow {
  readonly line: number;
  readonly nodeId: NodeId;
  readonly name: string | null | undefined;
  readonly payoutAddress: string | null | undefined;
  readonly bps: number | null | undefined;
  readonly fromDay: number | null | undefined;
  readonly lockUpDays: number | null | undefined;
  readonly earliestShutdown: number | null | undefined;
}

const LONGEST_NAME = 200;
const LONGEST_LOCK_UP_DAYS = 36_500;

/** Digits, perhaps grouped in threes, perhaps with the zero decimals of a cell's format. */
const WHOLE_NUMBER = /^\+?(\d+|[1-9]\d{0,2}(?:[\s,.'’]\d{3})+)(?:[.,]0+)?$/;

function wholeNumber(cell: string): number {
  const text = cell.normalize('NFKC');
  // Any other grouped number is whole in only one of its readings.
  const short = /^([1-9]\d{0,2})[.,]000$/.exec(text)?.[1];
  if (short) throw new BadRow(`could mean ${short} or ${short}000: write it in digits alone`);
  const digits = WHOLE_NUMBER.exec(text)?.[1]?.replace(/\D/g, '');
  if (digits === undefined || Number(digits) > LARGEST_INT)
    throw new BadRow('must be a whole number, in digits alone');
  return Number(digits);
}

function bps(text: string): number {
  if (text.endsWith('%')) throw new BadRow('must be in basis points, where 5% is 500');
  const value = wholeNumber(text);
  if (value > WHOLE_BPS) throw new BadRow(`is over ${WHOLE_BPS}, which is 100%`);
  return value;
}

function day(text: string): number {
  const value = wholeNumber(text);
  if (value < 1) throw new BadRow('is before day 1');
  return value;
}

/** Zero is no lock-up. */
function lockUp(text: string): number | null {
  const value = wholeNumber(text);
  if (value > LONGEST_LOCK_UP_DAYS) throw new BadRow('is over 100 years: give it in days');
  return value || null;
}

/** Three numbers, perhaps with the midnight that a spreadsheet adds. */
const DATE = /^(\d{1,4})([-/.])\s?(\d{1,2})\2\s?(\d{1,4})(?:[T ]0?0:00(?::00(?:\.0+)?)?Z?)?$/;

function midnightOf(year = '', month = '', day = ''): number[] {
  const time = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  const exists = time.getUTCMonth() + 1 === Number(month) && time.getUTCDate() === Number(day);
  return /^[12]\d{3}$/.test(year) && exists ? [time.getTime() / 1000] : [];
}

function date(text: string): number {
  const [, first = '', , second, third] = DATE.exec(text.normalize('NFKC')) ?? [];
  const readings =
    first.length === 4
      ? midnightOf(first, second, third)
      : [...midnightOf(third, second, first), ...midnightOf(third, first, second)];
  const [reading, other] = new Set(readings);
  if (reading === undefined) throw new BadRow('must be a date, such as 2027-03-01');
  if (other !== undefined)
    throw new BadRow(`could mean ${dateOf(reading)} or ${dateOf(other)}: write it in one of those forms`);
  return reading;
}

function address(text: string): string {
  if (!isAddressText(text)) throw new BadRow('is not an address, which is 0x and 40 hex digits');
  if (!isAddress(`0x${text.slice(2)}`)) throw new BadRow('has a bad checksum: copy it again from its source');
  if (BigInt(text) === 0n) throw new BadRow('is the zero address, where tokens are lost');
  return text.toLowerCase();
}

function name(text: string): string {
  const plain = unescapeCell(text).normalize('NFC').replace(/\s+/g, ' ');
  if (plain.length > LONGEST_NAME) throw new BadRow(`is over ${LONGEST_NAME} characters`);
  if (printable(plain) !== plain) throw new BadRow('holds a control character: type it again');
  return plain;
}

export function readRow({ line, cells, overflows }: SheetRow<RosterColumn>): RosterRow {
  const read = <Value>(column: RosterColumn, reader: (text: string) => Value): Value | null | undefined => {
    const text = cells[column];
    if (text === undefined) return undefined;
    try {
      return text === '' ? null : reader(text);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      // A key pasted in place of an address must not be shown.
      const shown = /[0-9a-f]{64}/i.test(text) ? '' : ` "${printable(text.slice(0, 60))}"`;
      throw new BadRow(`${column}${shown} ${error.message}`);
    }
  };
  if (overflows)
    throw new BadRow('it has more cells than the header: put quotes around a cell with a delimiter');
  const nodeId = read('node_id', (text) => (/^0x/i.test(text) ? address(text) : wholeNumber(text)));
  if (nodeId == null) throw new BadRow('node_id is empty');
  const row = {
    line,
    nodeId,
    name: read('name', name),
    payoutAddress: read('payout_address', address),
    bps: read('commission_bps', bps),
    fromDay: read('from_day', day),
    lockUpDays: read('lock_up_days', lockUp),
    earliestShutdown: read('earliest_shutdown', date),
  };
  if (row.fromDay != null && row.bps == null) {
    throw new BadRow(
      'from_day dates a commission, but there is no commission_bps: add it, or empty from_day',
    );
  }
  return row;
}
