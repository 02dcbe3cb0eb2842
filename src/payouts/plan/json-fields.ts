// Reads the values of the reward file and the log. A number stays the text that the file has.
import { getAddress } from 'ethers/address';
import { ZeroAddress } from 'ethers/constants';
import { isRecord } from '../../rpc/values.js';
import { type NodeId, parseNodeId } from '../../rules/node-id.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MOST_PROBLEMS_SHOWN = 20;

/** Parses JSON with every number as a string. Its error does not quote the text, which may be the wrong file. */
export function parseKeepingNumbers(text: string): { value: unknown } | { badLine: number | undefined } {
  try {
    JSON.parse(text);
  } catch (error) {
    // V8 gives no position for the comma that is left when someone deletes the last row.
    const position = /at position (\d+)/.exec(String(error))?.[1] ?? /,\s*\]/.exec(text)?.index;
    return {
      badLine: position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length,
    };
  }
  const quoted = text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`));
  return { value: JSON.parse(quoted) };
}

/** What is wrong with one row of a file. */
export class BadRow extends Error {}

/** Reads one key of a row. `read` gives nothing for text that is not `expected`. */
export function field<Value>(
  row: unknown,
  key: string,
  expected: string,
  read: (text: string) => Value | undefined,
): Value {
  if (!isRecord(row)) throw new BadRow('it is not an object');
  if (row[key] == null) throw new BadRow(`it has no ${key}`);
  const text = typeof row[key] === 'string' ? row[key].trim() : JSON.stringify(row[key]);
  const value = read(text);
  if (value !== undefined) return value;
  // As long as a private key, and perhaps one.
  const shown = /[0-9a-f]{64}/i.test(text) ? 'too long' : `"${printable(text.slice(0, 50))}"`;
  throw new BadRow(`${key} is ${shown}, but must be ${expected}`);
}

export function nodeIdOf(row: unknown): NodeId {
  return field(row, 'id', "a node's number or address", (text) => parseNodeId(text.replace(/\.0+$/, '')));
}

/** In lower case. */
export function ownerOf(row: unknown): string {
  const owner = field(
    row,
    'owner',
    'an address: 0x and 40 hex digits',
    (text) => /^0x[0-9a-fA-F]{40}$/.exec(text)?.[0],
  );
  if (owner === ZeroAddress) throw new BadRow('owner is the zero address, where tokens are lost');
  try {
    return getAddress(owner).toLowerCase();
  } catch {
    throw new BadRow(`owner ${owner} has a bad checksum; copy it again from its source`);
  }
}

export function refuseProblems(problems: readonly string[], heading: string): void {
  if (problems.length === 0) return;
  const more = problems.length - MOST_PROBLEMS_SHOWN;
  const shown = [...problems.slice(0, MOST_PROBLEMS_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])];
  throw new UserError([heading, ...shown].join('\n  '));
}

/** Reads every row, or refuses the file with each bad row named. */
export function readRows<Row, Value>(
  rows: readonly Row[],
  read: (row: Row) => Value,
  nameOf: (row: Row, index: number) => string,
  heading: string,
): Value[] {
  const problems: string[] = [];
  const values = rows.flatMap((row, index) => {
    try {
      return [read(row)];
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      problems.push(`${nameOf(row, index)}: ${error.message}`);
      return [];
    }
  });
  refuseProblems(problems, heading);
  return values;
}
