import { Chain } from '../../chain/chain.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { formatTokens } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import type { Logger } from '../../support/logger.js';
import { Reconciler } from '../ledger/reconciler.js';
import { Broadcaster } from './broadcaster.js';
import { CUT_LINE_ADVICE, isNothingSentSince, wholeLines } from '../import/truncated-line.js';
import type { Disburser } from './disburser.js';
import { type Entry, entryWithHash } from '../ledger/entry.js';
import { assertChain, assertManifestFits, assertNoOverlap } from '../plan/guards.js';
import type { Books, Ledger } from '../ledger/ledger.js';
import type { Order } from '../plan/order.js';
import { formatPlan, formatSummary, warningsOf } from '../plan/plan-text.js';
import { makePlan, type Plan, type PlanOptions } from '../plan/plan.js';
import { ReceiptsLog } from '../ledger/receipts-log.js';
import { review } from '../ledger/review.js';
import { Run } from './run.js';

export interface Job extends PlanOptions {
  readonly rpc: RpcClient;
  readonly order: Order;
  readonly receiptsPath: string;
  readonly logger: Logger;
  print(text: string): void;
}

export interface Authority {
  readonly disburser: Disburser;
  /** Throws unless the operator approves. */
  confirm(): Promise<void>;
  readonly receiptTimeoutMs: number;
  readonly signal: AbortSignal;
}

interface Survey {
  readonly entries: readonly Entry[];
  readonly log: ReceiptsLog;
  readonly warnings: readonly string[];
}

/** Holds the ledger against the chain, and the order and the log against the ledger. It changes nothing. */
async function survey(job: Job, books: Books): Promise<Survey> {
  const { rpc, order, receiptsPath } = job;
  assertChain(books, rpc.chainId);
  assertManifestFits(order, books, rpc.chainId);
  const log = await ReceiptsLog.readIfThere(receiptsPath);
  const entries = await review(rpc, books.entries);
  const { lines, doubt } = await wholeLines(rpc, log, entries, order.window);
  const unknown = lines.filter((line) => line.succeeded && !entryWithHash(entries, line.transactionHash));
  const [first] = unknown;
  if (first) {
    const advice =
      first.chainId === rpc.chainId
        ? `take them in with \`loomdex payouts import ${receiptsPath} --days A-B\`, naming the days that they paid`
        : `they are of chain ${first.chainId}, so \`payouts import\` cannot take them; check --rpc-url, or give another --receipts-file`;
    throw new UserError(
      `${receiptsPath} holds confirmed payments that the ledger does not know (${unknown.length}, from line ${first.number}): ${advice}.`,
    );
  }
  if (doubt !== undefined && !(await isNothingSentSince(rpc, log, job.sender)))
    throw new UserError(`${doubt}. Its node could be paid twice, so nothing was sent. ${CUT_LINE_ADVICE}`);
  assertNoOverlap(entries, order.window);
  const warnings =
    doubt === undefined
      ? []
      : [`${doubt}. The sender has sent nothing since the line before, so it is left out.`];
  return { entries, log, warnings: [...warnings, ...(await branchWarnings(job))] };
}

async function branchWarnings({ rpc, order: { manifest } }: Job): Promise<string[]> {
  const block = manifest && (await new Chain(rpc).header(manifest.last_block_number));
  if (!manifest || block?.hash === manifest.last_block_hash) return [];
  return [
    `The endpoint's chain lacks the block that these rewards end at (${manifest.last_block_number}, ` +
      `${manifest.last_block_hash}). After a reorganisation, run \`loomdex rewards\` again.`,
  ];
}

async function showPlan(job: Job, entries: readonly Entry[], warnings: readonly string[]): Promise<Plan> {
  const plan = await makePlan(job.rpc, entries, job.order, job);
  job.print(formatPlan(plan, job.receiptsPath));
  // With the plan, not in the log: no --log-level may hide them from someone who is about to say yes.
  for (const warning of [...warnings, ...warningsOf(plan, entries)]) job.print(`Warning: ${warning}`);
  const needed = plan.total + plan.gasBudget;
  const balance = plan.given.funds?.balance;
  if (balance !== undefined && balance < needed) {
    throw new UserError(
      `The sender's balance is short by ${formatTokens(needed - balance)} tokens: it has ${formatTokens(balance)}, ` +
        `and needs ${formatTokens(needed)} with gas. Fund it, and run this again.`,
    );
  }
  return plan;
}

export async function rehearse(job: Job, books: Books): Promise<void> {
  const { entries, warnings } = await survey(job, books);
  const { due } = await showPlan(job, entries, warnings);
  job.print('Dry run: nothing was sent or changed.');
  const stops = due.filter(({ action }) => action === 'stop').map(({ nodeId }) => nodeId);
  if (stops.length === 0) return;
  throw new UserError(
    `A real run would stop at node ${stops[0]}: mend what the plan says, or pay the others with ` +
      `--skip-nodes ${[...job.skippedNodes, ...stops].join(',')}.`,
  );
}

export async function send(job: Job, ledger: Ledger, authority: Authority): Promise<void> {
  const { entries, log, warnings } = await survey(job, ledger);
  const reconciler = new Reconciler(job.rpc, ledger, log, job.order.window);
  await ledger.save(entries);
  await reconciler.fillLog();
  const before = ledger.entries;
  const plan = await showPlan(job, before, warnings);
  if (plan.steps.length === 0 && plan.due.length === 0) {
    job.print('Nothing is left to pay.');
    return;
  }
  await authority.confirm();
  await log.append([]);
  const broadcaster = new Broadcaster(job.rpc, ledger, authority.receiptTimeoutMs, authority.signal);
  try {
    await new Run(plan, { ...job, reconciler, broadcaster, disburser: authority.disburser }).finish();
  } finally {
    job.print(`\n${formatSummary(plan, before, ledger.entries)}`);
  }
}
