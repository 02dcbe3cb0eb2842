// Readers for the values of settings. Each throws BadValue with what it expected.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { getAddress } from 'ethers/address';
import { type NodeId, parseNodeId } from '../rules/node-id.js';
import { parseSince, type Since } from '../rules/since.js';
import { MOST_DECIMALS, parseTokens } from '../rules/tokens.js';
import { type DayName, type NamedDays, parseDayName } from '../store/figures/windows.js';
import { isAddressText } from '../support/address.js';
import { UserError } from '../support/errors.js';
import { LARGEST_INT } from '../support/integer.js';

export class BadValue extends Error {}

export type Reader<Value> = (text: string) => Value;

export const anyText: Reader<string> = (text) => text;

const HOME = /^(~|\$HOME|\$\{HOME\}|%USERPROFILE%)(?=$|[/\\])/;

/** A file or a folder. No shell has read a value from `.env` or after `--flag=`, so this finds the home folder. */
export const filePath: Reader<string> = (text) => {
  const expanded = text.replace(HOME, () => homedir());
  // The first release took the mark as a name, and such a folder may hold a ledger.
  if (expanded !== text && existsSync(text)) {
    throw new BadValue(
      `a path with one meaning: the working folder has a "${text}" of its own, so move that to ${expanded}, or write ./${text}`,
    );
  }
  return expanded;
};

export const onOrOff: Reader<boolean> = (text) => {
  if (/^(true|1|yes|on)$/i.test(text)) return true;
  if (/^(false|0|no|off)$/i.test(text)) return false;
  throw new BadValue('true or false');
};

export function wholeNumber(least: number, most = LARGEST_INT): Reader<number> {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    throw new BadValue(`a whole number from ${least} to ${most}, in digits alone`);
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Reader<Choice> {
  return (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw new BadValue(`one of ${choices.join(', ')}`);
    return choice;
  };
}

export function listOf<Value>(read: Reader<Value>): Reader<Value[]> {
  return (text) => {
    const items = text.split(',').flatMap((item) => item.trim() || []);
    return (items.length > 0 ? items : [text]).map(read);
  };
}

/** A number of tokens as it was typed, since the token is not known yet. `unitsOf` finishes the job. */
export const tokens: Reader<string> = (text) => {
  if (/^[1-9]\d{0,2}\.\d\d0$/.test(text))
    throw new BadValue(
      `written as ${text.replace('.', '')} or as ${Number(text)}, since it could mean either`,
    );
  if (parseTokens(text, MOST_DECIMALS) === undefined)
    throw new BadValue('a number of tokens that is not negative, such as 50000 or 0.5');
  return text;
};

export function unitsOf(amount: string, decimals: number, flag: string): bigint {
  const units = parseTokens(amount, decimals);
  if (units !== undefined) return units;
  throw new UserError(`${flag} is ${amount}, but the token has only ${decimals} decimals: round it.`);
}

export const day: Reader<DayName> = (text) => {
  const name = parseDayName(text);
  if (name !== undefined) return name;
  throw new BadValue("a day's number from 1, or a date such as 2026-12-01");
};

const DAY = String.raw`(\d{4}-\d\d-\d\d|\d{1,9})`;
const DAYS = new RegExp(String.raw`^${DAY}(?:\s*(?:[-–]|\.\.)\s*${DAY})?$`);

/** The first day and the last, each by its number or its date. */
export const namedDays: Reader<NamedDays> = (text) => {
  const [, from, to = from] = DAYS.exec(text) ?? [];
  if (from !== undefined && to !== undefined) return { fromDay: day(from), toDay: day(to) };
  throw new BadValue('the first day and then the last, such as 31-60 or 2026-12-01..2026-12-07');
};

export const nodeId: Reader<NodeId> = (text) => {
  const id = parseNodeId(text);
  if (id === undefined) throw new BadValue("a node's number, or its address where nodes have no numbers");
  return typeof id === 'string' ? address(text) : id;
};

/** In lower case. */
export const address: Reader<string> = (text) => {
  if (!isAddressText(text)) throw new BadValue('an address: 0x and 40 hex digits');
  try {
    return getAddress(text).toLowerCase();
  } catch {
    throw new BadValue('an address with a right checksum; copy it again from its source');
  }
};

export const httpUrl: Reader<string> = (text) => {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new BadValue('a URL that starts with http:// or https://');
};

export const endpointUrl: Reader<string> = (text) => {
  if (/^(http|ws)s?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new BadValue('a URL that starts with http://, https://, ws:// or wss://');
};

/** HTTP headers by lower-case name. A line break parts them, as does a comma or semicolon before the next `Name: `. */
export const headerLines: Reader<Record<string, string>> = (text) => {
  const lines = text.split(/\n|[,;]\s*(?=[\w-]+:\s)/).flatMap((line) => line.trim() || []);
  const entries = lines.map((line) => {
    const [, name, value] = /^([\w.-]+)\s*:\s*([ -~]+)$/.exec(line) ?? [];
    if (!name || !value) throw new BadValue("a header such as 'Authorization: Bearer KEY', in plain ASCII");
    if (/^(content-length|transfer-encoding|connection|upgrade)$/i.test(name))
      throw new BadValue(`a header other than ${name}, which loomdex sets itself`);
    return [name.toLowerCase(), value] as const;
  });
  return Object.fromEntries(entries);
};

export const postgresUrl: Reader<string> = (text) => {
  // A URL for a socket may have a user and no host, which only pg accepts.
  if (/^postgres(ql)?:\/\//.test(text) && URL.canParse(text.replace('@/', '@localhost/'))) return text;
  throw new BadValue(
    'a URL like postgresql://user:password@host:5432/database, with special characters escaped',
  );
};

export const schemaName: Reader<string> = (text) => {
  if (/^(?!pg_)\w[\w-]{0,62}$/.test(text)) return text;
  throw new BadValue('up to 63 letters, digits, underscores and hyphens, not starting with pg_');
};

/** `NAME=ADDRESS`, split by commas or lines. */
export const namedAddresses: Reader<Record<string, string>> = (text) => {
  const addresses = new Map<string, string>();
  for (const pair of text.split(/[,\n]/).filter((part) => part.trim() !== '')) {
    const [, name, value = ''] = /^\s*(\w+)\s*=\s*(\S+)\s*$/.exec(pair) ?? [];
    if (name === undefined) throw new BadValue("a contract's name, = and its address, such as registry=0x…");
    if ((addresses.get(name) ?? address(value)) !== address(value))
      throw new BadValue(`one address for ${name}`);
    addresses.set(name, address(value));
  }
  return Object.fromEntries(addresses);
};

export const since: Reader<Since> = (text) => {
  const parsed = parseSince(text);
  if (parsed !== undefined) return parsed;
  throw new BadValue('all, a number of days such as 30d, or a date such as 2026-12-01');
};
