// Compares the ledger with the chain, and the order and the logs with the ledger. It changes nothing.
import { Chain } from '../../chain/chain.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { NodeId } from '../../rules/node-id.js';
import { UserError } from '../../support/errors.js';
import { isNothingSentSince, TRUNCATED_LINE_ADVICE, wholeLines } from '../import/truncated-line.js';
import type { BlockId, Books } from '../ledger/books.js';
import { shellWord } from '../ledger/entry-text.js';
import { entriesWithHash, type Entry, isSameWindow } from '../ledger/entry.js';
import { type LogPaths, ReceiptsLog } from '../ledger/receipts-log.js';
import { review } from '../ledger/review.js';
import { assertChain, assertNoOverlap, assertOrderFits, assertRosterFits } from './guards.js';
import type { Order } from './order.js';

export interface SurveyOptions {
  readonly rpc: RpcClient;
  readonly order: Order;
  readonly logs: LogPaths;
  readonly sender: string | undefined;
  readonly skippedNodes: readonly NodeId[];
}

export interface Survey {
  readonly entries: readonly Entry[];
  readonly log: ReceiptsLog;
  /** The window's last block, or 0 if that is not known. */
  readonly closingBlock: number;
  readonly warnings: readonly string[];
}

/** Refuses a log that holds a payment which the ledger lacks. Gives warnings. */
async function checkLog(
  { rpc, order, sender, logs }: SurveyOptions,
  log: ReceiptsLog,
  entries: readonly Entry[],
): Promise<string[]> {
  const { lines, doubt } = await wholeLines(rpc, log, entries, order.window);
  const unknown = lines.filter(
    (line) =>
      line.hasPaid &&
      (log.path === logs.written || line.chainId === rpc.chainId) &&
      !entriesWithHash(entries, line.transactionHash).some(
        ({ isIndirect, nodeId }) => !isIndirect || nodeId === line.nodeId,
      ),
  );
  const [first] = unknown;
  if (first) {
    const command = `loomdex payouts import ${shellWord(log.path)}`;
    let advice = `take them in with \`${command}\``;
    if (unknown.some(({ window }) => !window))
      advice = `take them in with \`${command} --days A-B\`, naming the days that they paid`;
    if (first.chainId !== rpc.chainId)
      advice = `they are of chain ${first.chainId}, so \`payouts import\` cannot take them; check --rpc-url, or give another --receipts-file`;
    throw new UserError(
      `${log.path} holds confirmed payments that the ledger does not know (${unknown.length}, from line ${first.number}): ${advice}.`,
    );
  }
  if (doubt === undefined) return [];
  if (!(await isNothingSentSince(rpc, log, sender)))
    throw new UserError(
      `${doubt}. Its node could be paid twice, so nothing was sent. ${TRUNCATED_LINE_ADVICE}`,
    );
  return [`${doubt}. The sender has sent nothing since the line before, so it is left out.`];
}

export async function isOnChain(rpc: RpcClient, block: BlockId | undefined): Promise<boolean> {
  return block !== undefined && (await new Chain(rpc).header(block.number))?.hash === block.hash;
}

async function findClosingBlock(
  { rpc, order: { manifest, window } }: SurveyOptions,
  books: Books,
): Promise<{ closingBlock: number; warnings: string[] }> {
  const stated = manifest && { number: manifest.last_block_number, hash: manifest.last_block_hash };
  const warnings: string[] = [];
  if (stated && !(await isOnChain(rpc, stated))) {
    warnings.push(
      `The endpoint's chain lacks the block that these rewards end at (${stated.number}, ${stated.hash}). ` +
        'After a reorganisation, run `loomdex rewards` again.',
    );
  } else if (stated && isSameWindow(window, { fromDay: manifest.day_start, toDay: manifest.day_end }))
    return { closingBlock: stated.number, warnings };
  const indexed = books.dayEnds.get(window.toDay);
  return { closingBlock: indexed && (await isOnChain(rpc, indexed)) ? indexed.number : 0, warnings };
}

export async function survey(options: SurveyOptions, books: Books): Promise<Survey> {
  const { rpc, order, logs, skippedNodes } = options;
  assertChain(books, rpc.chainId);
  assertOrderFits(order, books, rpc.chainId);
  const log = await ReceiptsLog.readIfThere(logs.written);
  const others = await Promise.all(logs.alsoRead.map((path) => ReceiptsLog.readIfThere(path)));
  const entries = await review(rpc, books.entries);
  const doubts: string[] = [];
  for (const each of [log, ...others]) doubts.push(...(await checkLog(options, each, entries)));
  assertNoOverlap({ ...books, entries }, order.window);
  assertRosterFits(order, { ...books, entries }, skippedNodes);
  const { closingBlock, warnings } = await findClosingBlock(options, books);
  return { entries, log, closingBlock, warnings: [...doubts, ...warnings] };
}
