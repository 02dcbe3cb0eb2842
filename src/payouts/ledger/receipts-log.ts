// disbursement_log.jsonl, in the Python script's format. The ledger is the record; this is its copy for people.
import { existsSync } from 'node:fs';
import { mkdir, realpath, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { getAddress } from 'ethers/address';
import { messageOf, UserError } from '../../support/errors.js';
import { flushToDisk } from '../../support/flush.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import type { Entry } from './entry.js';
import { BadRow, field, nodeIdOf, ownerOf, parseKeepingNumbers, readRows } from '../json-fields.js';

const MOST_MEGABYTES = 50;

export interface LogLine {
  /** Counted from 1. */
  readonly number: number;
  readonly nodeId: number;
  readonly recipient: string;
  readonly amount: bigint;
  readonly transactionHash: string;
  readonly succeeded: boolean;
  readonly chainId: number;
}

function parseLine({ text, number }: { text: string; number: number }): LogLine {
  const json = parseKeepingNumbers(text);
  if ('badLine' in json) throw new BadRow('it is not valid JSON');
  const row = json.value;
  const matching = (key: string, expected: string, pattern: RegExp): string =>
    field(row, key, expected, (value) => pattern.exec(value)?.[1]);
  return {
    number,
    nodeId: nodeIdOf(row),
    recipient: ownerOf(row),
    amount: BigInt(matching('amount_wei', 'a whole number of wei', /^(\d{1,78})$/)),
    transactionHash: `0x${matching('tx_hash', "a transaction's hash", /^(?:0x)?([0-9a-f]{64})$/i).toLowerCase()}`,
    succeeded: matching('status', '1 or 0', /^([01])(\.0+)?$/) === '1',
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
  };
  return JSON.stringify(fields).replace(/[:,]/g, '$& ');
}

function keyOf(entry: Entry): string {
  return `${entry.transactionHash} ${entry.status === 'CONFIRMED'}`;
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
    readonly cut: { readonly text: string; readonly number: number } | undefined,
    /** What the file must hold before a line can be added, if that is not what it holds. */
    private mended: string | undefined,
  ) {
    this.#written = new Set(lines.map(({ transactionHash, succeeded }) => `${transactionHash} ${succeeded}`));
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
    const cut = last.startsWith('{') && !last.endsWith('}') ? rows.pop() : undefined;
    const heading = `${path} is not a whole disbursement log. Check the path, or correct it:`;
    const lines = readRows(rows, parseLine, ({ number }) => `line ${number}`, heading);
    const whole = texts
      .slice(0, cut && cut.number - 1)
      .join('')
      .replace(/[^\n]$/, '$&\n');
    return new ReceiptsLog(path, lines, cut, bytes.equals(Buffer.from(whole)) ? undefined : whole);
  }

  static async readIfThere(path: string): Promise<ReceiptsLog> {
    return existsSync(path) ? ReceiptsLog.read(path) : new ReceiptsLog(path, [], undefined, undefined);
  }

  /** Of these mined entries, one that has no line yet, and whose line starts as the cut one does. */
  entryCutFrom(entries: readonly Entry[]): Entry | undefined {
    const { cut } = this;
    return this.#lacking(entries).find((entry) => cut && formatLine(entry).startsWith(cut.text));
  }

  #lacking(entries: readonly Entry[]): Entry[] {
    return entries.filter((entry) => !this.#written.has(keyOf(entry)));
  }

  /** Adds a line for each mined entry that has none. Given no entries, it shows that the file can be written. */
  async append(entries: readonly Entry[]): Promise<void> {
    const missing = this.#lacking(entries);
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await this.#mend(missing);
      await writeDurably(this.path, missing.map((entry) => `${formatLine(entry)}\n`).join(''), 'a');
    } catch (error) {
      throw new UserError(
        `Cannot write ${this.path} (${messageOf(error)}): mend that or give another --receipts-file, and run ` +
          'this again. The ledger has every payment, and fills in the log.',
      );
    }
    for (const entry of missing) this.#written.add(keyOf(entry));
  }

  /** Makes the file plain UTF-8 that ends with a whole line. Another program's cut line is kept beside it. */
  async #mend(missing: readonly Entry[]): Promise<void> {
    if (this.mended === undefined) return;
    const path = await realpath(this.path);
    if (this.cut && !this.entryCutFrom(missing)) await writeDurably(`${path}.cut`, `${this.cut.text}\n`, 'a');
    await writeDurably(`${path}.new`, this.mended, 'w');
    await rename(`${path}.new`, path);
    await flushToDisk(dirname(path));
    this.mended = undefined;
  }
}
