import { logsOfBlocks } from './block-logs.js';
import type { Block } from '../parse.js';
import { type Method, type Scan, scan, type Source, Unproven } from './scan.js';
import { checkForCap } from './log-queries.js';
import { blockOrNull, CONFIRMATIONS } from '../requests.js';
import type { Header, RawLog } from '../types.js';

/** Lagging nodes stand near the head, so every block without logs this close to it is checked. */
export const RECENT_BLOCKS = 1_024;
/** Where logs are dense, a reply that was cut anywhere is given away within this many blocks of its last log. */
export const WATCHED_BLOCKS = 64;

/** One query to a range, checked against the headers around its logs. */
export const AGAINST_HEADERS: Method = { scan, prove };

/**
 * A node that served a log has every block before it, so lag can only cost a reply the blocks after its last log.
 * Those are checked against headers. If the reply is empty, `watchUntil` is the last block that counts as close to an
 * earlier log. A gap between two logs of a reply does not show here; the contract checks find that.
 */
async function prove(source: Source, claim: Scan, watchUntil: number, signal: AbortSignal): Promise<string> {
  const { from, logs } = claim;
  const to = claim.to.header.number;
  const [first, last] = [logs[0], logs.at(-1)];
  const emptyFrom = last ? last.blockNumber + 1 : from;
  const watchedTo = Math.min(to, last ? last.blockNumber + WATCHED_BLOCKS : watchUntil);
  const recentFrom = Math.max(emptyFrom, source.head - RECENT_BLOCKS + 1);
  const empty = new Set([...between(emptyFrom, watchedTo), ...between(recentFrom, to)]);

  // The headers up to the first log tie the parent hash to the branch that the logs came from.
  const lead = first && (first.blockNumber - from <= WATCHED_BLOCKS || from > source.head - RECENT_BLOCKS);
  const numbers = [
    from,
    ...(lead ? between(from, first.blockNumber) : []),
    last?.blockNumber ?? to,
    ...empty,
    to,
  ];

  const [blocks] = await Promise.all([
    readBlocks(source, claim, new Set(numbers), signal),
    last && checkLastBlock(source, logs, last, signal),
    empty.size <= to - emptyFrom && askAgain(source, claim, emptyFrom, signal),
    checkForCap(source, source.rpc, { from, to, logs }, signal),
  ]);
  checkBranch(claim, blocks);
  // No header was read between the first log and the last, so the reply calls all the other blocks empty.
  const logless = [...blocks.values()].filter(
    ({ header }) => header.number !== first?.blockNumber && header.number !== last?.blockNumber,
  );
  await checkBlooms(source, logless, signal);
  return (blocks.get(from) ?? claim.to).header.parentHash;
}

/** Checks only that the first block, the last log and the last block are still of the scan's branch. */
export async function proveEnds(
  source: Source,
  claim: Scan,
  _watchUntil: number,
  signal: AbortSignal,
): Promise<string> {
  const { from, to, logs } = claim;
  const blocks = await readBlocks(
    source,
    claim,
    new Set([from, logs.at(-1)?.blockNumber ?? from, to.header.number]),
    signal,
  );
  checkBranch(claim, blocks);
  return (blocks.get(from) ?? to).header.parentHash;
}

export function between(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from + 1) }, (_, index) => from + index);
}

/** Reads the last block again, after the others, so that a reorganisation since the scan shows. */
export async function readBlocks(
  source: Source,
  claim: Scan,
  numbers: Set<number>,
  signal: AbortSignal,
): Promise<Map<number, Block>> {
  const to = claim.to.header.number;
  // A single block is its own branch.
  if (claim.from === to) return new Map([[to, claim.to]]);
  const blocks = await source.rpc.all([...numbers].sort((a, b) => a - b).map(blockOrNull), signal);
  return new Map(
    blocks.map((block) => {
      if (!block) throw new Unproven('a block has gone');
      return [block.header.number, block];
    }),
  );
}

export function checkBranch(claim: Scan, blocks: ReadonlyMap<number, Block>): void {
  const agrees = (number: number, hash: string): boolean =>
    (blocks.get(number)?.header.hash ?? hash) === hash;
  const linked = ({ number, parentHash }: Header): boolean => agrees(number - 1, parentHash);
  const oneBranch =
    agrees(claim.to.header.number, claim.to.header.hash) &&
    [...blocks.values()].every(({ header }) => linked(header)) &&
    claim.logs.every((log) => agrees(log.blockNumber, log.blockHash));
  if (!oneBranch) throw new Unproven('the replies are of different branches');
}

/** A list that was cut at some number of logs can end in the middle of a block. */
async function checkLastBlock(
  source: Source,
  logs: readonly RawLog[],
  last: RawLog,
  signal: AbortSignal,
): Promise<void> {
  const block = { number: last.blockNumber, hash: last.blockHash, isMatch: true };
  const [whole] = await logsOfBlocks(source, [block], signal);
  const count = logs.length - 1 - logs.findLastIndex((log) => log.blockNumber < last.blockNumber);
  if (whole?.length !== count)
    throw new Unproven(`the replies differ on the logs of block ${last.blockNumber}`);
}

async function checkBlooms(source: Source, blocks: readonly Block[], signal: AbortSignal): Promise<void> {
  const suspects = blocks
    .filter(({ bloom }) => source.mayHoldLogs(bloom))
    .map(({ header }) => ({ ...header, isMatch: false }));
  if (suspects.length === 0) return;
  const replies = await logsOfBlocks(source, suspects, signal);
  const skipped = suspects.find((_, index) => replies[index]?.length !== 0);
  if (!skipped) return;
  source.onMissing(skipped.number);
  throw new Unproven(`a reply left out the logs of block ${skipped.number}`);
}

async function askAgain(source: Source, claim: Scan, from: number, signal: AbortSignal): Promise<void> {
  const { number, hash } = claim.to.header;
  for (let asked = 0; asked < (source.isLacked(number) ? CONFIRMATIONS : 1); asked++) {
    const again = await scan(source, { from, to: number }, signal);
    if (again?.to.header.hash !== hash) throw new Unproven(`block ${number} has changed`);
    const [skipped] = again.logs;
    if (!skipped) continue;
    source.onMissing(skipped.blockNumber);
    throw new Unproven(`a reply left out the logs of block ${skipped.blockNumber}`);
  }
}
