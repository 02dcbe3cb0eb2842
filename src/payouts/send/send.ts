import { UserError } from '../../support/errors.js';
import type { Logger } from '../../support/logger.js';
import type { Books } from '../ledger/books.js';
import type { Ledger } from '../ledger/ledger.js';
import { Reconciler } from '../ledger/reconciler.js';
import { formatPlan, formatSummary, warningsOf } from '../plan/plan-text.js';
import { makePlan, type Plan, type PlanOptions } from '../plan/plan.js';
import { type Survey, survey, type SurveyOptions } from '../plan/survey.js';
import { describeAmount, describeToken } from '../transfers/transfer.js';
import { Audit } from './audit.js';
import { Broadcaster } from './broadcaster.js';
import type { Disburser } from './disburser.js';
import { plannedOf, Run } from './run.js';

export interface Job extends PlanOptions, SurveyOptions {
  readonly checkedBelowNonce: number | undefined;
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

function auditOf({ rpc, checkedBelowNonce, order }: Job, sender: string): Audit {
  return new Audit(rpc, { sender, checkedBelowNonce, rewardsPath: order.path });
}

function assertFunded({ needs, given: { funds } }: Plan): void {
  for (const need of funds ? needs : []) {
    const balance = funds?.balances.get(need.token) ?? 0n;
    if (balance >= need.amount) continue;
    throw new UserError(
      `The sender's balance is short by ${describeAmount(need.amount - balance, need)}: it has ` +
        `${describeAmount(balance, need)} of ${describeToken(need.token)}, and needs ${describeAmount(need.amount, need)}` +
        `${need.token === null ? ' with gas' : ''}. Fund it, and run this again.`,
    );
  }
}

async function showPlan(job: Job, books: Books, found: Survey, audit: Audit | undefined): Promise<Plan> {
  const { entries, closingBlock } = found;
  const plan = await makePlan(job.rpc, { ...books, entries }, job.order, job);
  const planned = await plannedOf(plan, plan.steps, plan.due, closingBlock);
  const doubts = (await audit?.check(entries, planned)) ?? [
    "With no --sender, the key's own transactions were not checked for these payments.",
  ];
  job.print(formatPlan(plan, job.logs.written));
  // With the plan, not in the log: no --log-level may hide them from someone who is about to say yes.
  for (const warning of [...found.warnings, ...doubts, ...warningsOf(plan, entries)])
    job.print(`Warning: ${warning}`);
  assertFunded(plan);
  return plan;
}

export async function rehearse(job: Job, books: Books): Promise<void> {
  const audit = job.sender === undefined ? undefined : auditOf(job, job.sender);
  const { due } = await showPlan(job, books, await survey(job, books), audit);
  job.print('Dry run: nothing was sent or changed.');
  const stops = due.filter(({ action }) => action === 'stop').map(({ nodeId }) => nodeId);
  if (stops.length === 0) return;
  throw new UserError(
    `A real run would stop at node ${stops[0]}: fix what the plan says, or pay the others with ` +
      `--skip-nodes ${[...job.skippedNodes, ...stops].join(',')}.`,
  );
}

export async function send(job: Job, ledger: Ledger, authority: Authority): Promise<void> {
  const { disburser } = authority;
  const found = await survey(job, ledger);
  const reconciler = new Reconciler(job.rpc, ledger, found.log, job.order.window);
  await ledger.save(found.entries);
  await reconciler.fillLog();
  const before = ledger.entries;
  const audit = auditOf(job, disburser.address);
  const plan = await showPlan(job, ledger, { ...found, entries: before }, audit);
  if (plan.steps.length === 0 && plan.due.length === 0) {
    const isAwaited = plan.rows.some(
      (row) => row.action === 'reserved' || (row.action === 'recorded' && row.entry.status === 'PENDING'),
    );
    job.print(isAwaited ? 'Nothing was sent: the rest waits for another wallet.' : 'Nothing is left to pay.');
    return;
  }
  await authority.confirm();
  await found.log.append([]);
  const broadcaster = new Broadcaster(job.rpc, ledger, authority.receiptTimeoutMs, authority.signal);
  const { closingBlock } = found;
  try {
    await new Run(plan, { ...job, reconciler, broadcaster, disburser, audit, closingBlock }).finish();
  } finally {
    job.print(`\n${formatSummary(plan, before, ledger.entries)}`);
  }
}
