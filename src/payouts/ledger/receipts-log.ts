// disbursement_log.jsonl, in the Python script's format. The ledger is the record; this is its copy for people.
import { existsSync } from 'node:fs';
import { mkdir, realpath, rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { getAddress } from 'ethers/address';
import { isRecord } from '../../rpc/values.js';
import type { NodeId } from '../../rules/node-id.js';
import type { DayWindow } from '../../rules/window.js';
import { messageOf, UserError } from '../../support/errors.js';
import { flushToDisk } from '../../support/flush.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import { BadRow, field, nodeIdOf, ownerOf, parseKeepingNumbers, readRows } from '../plan/json-fields.js';
import type { Entry } from './entry.js';

const MOST_MEGABYTES = 50;
const LOG_FILE = 'disbursement_log.jsonl';
export const DEFAULT_LOG = `out/${LOG_FILE}`;

export interface LogPaths {
  readonly written: string;
  readonly alsoRead: readonly string[];
}

/** A log beside the reward file is always honoured, and is the one to add to unless another is named. */
export function logPathsOf(rewardsPath: string, named: string | undefined): LogPaths {
  const beside = join(dirname(rewardsPath), LOG_FILE);
  const written = named ?? (existsSync(beside) ? beside : DEFAULT_LOG);
  const others = named === undefined ? [DEFAULT_LOG] : [beside];
  return { written, alsoRead: others.filter((path) => resolve(path) !== resolve(written)) };
}

export interface LogLine {
  /** Counted from 1. */
  readonly number: number;
  readonly nodeId: NodeId;
  readonly recipient: string;
  readonly amount: bigint;
  readonly transactionHash: string;
  readonly token: string | null;
  readonly succeeded: boolean;
  /** Also true of a short payment. */
  readonly hasPaid: boolean;
  readonly chainId: number;
  /** The script's lines, and those of the first release, do not say. */
  readonly window: DayWindow | undefined;
}

function parseLine({ text, number }: { text: string; number: number }): LogLine {
  const json = parseKeepingNumbers(text);
  if ('badLine' in json) throw new BadRow('it is not valid JSON');
  const row = json.value;
  const matching = (key: string, expected: string, pattern: RegExp): string =>
    field(row, key, expected, (value) => pattern.exec(value)?.[1]);
  const has = (key: string): boolean => isRecord(row) && row[key] != null;
  const dayIn = (key: string): number => Number(matching(key, "a day's number", /^([1-9]\d{0,8})(\.0+)?$/));
  const window =
    has('day_start') || has('day_end') ? { fromDay: dayIn('day_start'), toDay: dayIn('day_end') } : undefined;
  if (window && window.toDay < window.fromDay) throw new BadRow('its days run backward');
  const succeeded = matching('status', '1 or 0', /^([01])(\.0+)?$/) === '1';
  return {
    number,
    window,
    token: has('token') ? matching('token', "a token's address", /^(0x[0-9a-f]{40})$/i).toLowerCase() : null,
    nodeId: nodeIdOf(row),
    recipient: ownerOf(row),
    amount: BigInt(matching('amount_wei', 'a whole number of wei', /^(\d{1,78})$/)),
    transactionHash: `0x${matching('tx_hash', "a transaction's hash", /^(?:0x)?([0-9a-f]{64})$/i).toLowerCase()}`,
    succeeded,
    hasPaid: succeeded || has('received_wei'),
    chainId: Number(matching('chain_id', "a chain's id", /^(\d{1,16})(\.0+)?$/)),
  };
}

/** Spaced as Python's `json.dumps` does it. */
function formatLine(entry: Entry): string {
  const fields = {
    id: entry.nodeId,
    owner: getAddress(entry.recipient),
    amount_wei: String(entry.amount),
    tx_hash: entry.transactionHash,
    block_number: entry.blockNumber,
    status: Number(entry.status === 'CONFIRMED'),
    chain_id: entry.chainId,
    timestamp: entry.timestamp,
    day_start: entry.fromDay,
    day_end: entry.toDay,
    token: entry.token === null ? undefined : getAddress(entry.token),
    received_wei: entry.received?.toString(),
  };
  return JSON.stringify(fields).replace(/[:,]/g, '$& ');
}

/** Only a contract's transaction can pay a node for two windows, and a line of one always has its days. */
function keyOf(entry: Entry): string {
  const line = `${entry.transactionHash} ${entry.nodeId} ${entry.status === 'CONFIRMED'}`;
  return entry.isIndirect ? `${line} ${entry.fromDay}` : line;
}

async function writeDurably(path: string, text: string, flag: 'a' | 'w'): Promise<void> {
  await writeFile(path, text, { flag });
  await flushToDisk(path);
}

export class ReceiptsLog {
  readonly #written: Set<string>;

  private constructor(
    readonly path: string,
    /** As the file was when it was read. */
    readonly lines: readonly LogLine[],
    /** A last line that a crash cut short. */
    readonly truncated: { readonly text: string; readonly number: number } | undefined,
    /** What the file must hold before a line can be added, if that is not what it holds. */
    private repaired: string | undefined,
  ) {
    this.#written = new Set(
      lines.flatMap(({ transactionHash, nodeId, succeeded, window }) => {
        const line = `${transactionHash} ${nodeId} ${succeeded}`;
        return window ? [line, `${line} ${window.fromDay}`] : line;
      }),
    );
  }

  static async read(path: string): Promise<ReceiptsLog> {
    const bytes = await readUserFile(path, MOST_MEGABYTES);
    // A power cut can leave zeros where the end of a file should be.
    const texts = decodeText(bytes)
      .replaceAll('\0', '')
      .split(/(?<=\n|\r(?!\n))/);
    const rows = texts
      .map((text, i) => ({ text: text.trim(), number: i + 1 }))
      .filter(({ text }) => text !== '');
    const last = rows.at(-1)?.text ?? '';
    const truncated = last.startsWith('{') && !last.endsWith('}') ? rows.pop() : undefined;
    const heading = `${path} is not a whole disbursement log. Check the path, or correct it:`;
    const lines = readRows(rows, parseLine, ({ number }) => `line ${number}`, heading);
    const whole = texts
      .slice(0, truncated && truncated.number - 1)
      .join('')
      .replace(/[^\n]$/, '$&\n');
    return new ReceiptsLog(path, lines, truncated, bytes.equals(Buffer.from(whole)) ? undefined : whole);
  }

  static async readIfThere(path: string): Promise<ReceiptsLog> {
    return existsSync(path) ? ReceiptsLog.read(path) : new ReceiptsLog(path, [], undefined, undefined);
  }

  /** Of these mined entries, one that has no line yet, and whose line starts as the truncated one does. */
  truncatedEntry(entries: readonly Entry[]): Entry | undefined {
    const { truncated } = this;
    return this.#lacking(entries).find((entry) => truncated && formatLine(entry).startsWith(truncated.text));
  }

  #lacking(entries: readonly Entry[]): Entry[] {
    return entries.filter((entry) => !this.#written.has(keyOf(entry)));
  }

  /** Adds a line for each mined entry that has none. Given no entries, it shows that the file can be written. */
  async append(entries: readonly Entry[]): Promise<void> {
    const missing = this.#lacking(entries);
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await this.#repair(missing);
      await writeDurably(this.path, missing.map((entry) => `${formatLine(entry)}\n`).join(''), 'a');
    } catch (error) {
      throw new UserError(
        `Cannot write ${this.path} (${messageOf(error)}): fix that or give another --receipts-file, and run ` +
          'this again. The ledger has every payment, and fills in the log.',
      );
    }
    for (const entry of missing) this.#written.add(keyOf(entry));
  }

  /** Makes the file plain UTF-8 that ends with a whole line. Another program's truncated line is kept beside it. */
  async #repair(missing: readonly Entry[]): Promise<void> {
    if (this.repaired === undefined) return;
    const path = await realpath(this.path);
    if (this.truncated && !this.truncatedEntry(missing))
      await writeDurably(`${path}.cut`, `${this.truncated.text}\n`, 'a');
    await writeDurably(`${path}.new`, this.repaired, 'w');
    await rename(`${path}.new`, path);
    await flushToDisk(dirname(path));
    this.repaired = undefined;
  }
}
