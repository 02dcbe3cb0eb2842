import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { storableText } from '../copy.js';

/** Blocks that cannot be trusted. */
export interface Failure {
  readonly message: string;
  readonly fromBlock: number;
  /** Null if all later blocks are affected. */
  readonly toBlock: number | null;
}

/** How a check stands after its last run. */
export interface CheckResult {
  readonly name: string;
  /** Where the index stood when it first ran, and when it last did. Both are 0 until it has. */
  readonly firstBlock: number;
  readonly lastBlock: number;
  /** The last block at which it passed, or 0. */
  readonly passedBlock: number;
  /** The epochs that were opened before this block need no second visit. */
  readonly epochsBlock: number;
  /** What it could not compare, and why. */
  readonly skipped: string | null;
  /** In block order. They do not overlap. */
  readonly failures: readonly Failure[];
}

/** A failure with the indexed days that it touches. Both are null if it touches none, and the last if it has no end. */
export interface DatedFailure extends Failure {
  readonly fromDay: number | null;
  readonly toDay: number | null;
}

export interface StoredResult extends CheckResult {
  readonly failures: readonly DatedFailure[];
}

export type CheckStatus = 'PASSED' | 'FAILED' | 'NOT_CHECKED';

export function statusOf({ failures, skipped }: CheckResult): CheckStatus {
  if (failures.length > 0) return 'FAILED';
  return skipped === null ? 'PASSED' : 'NOT_CHECKED';
}

/** A check as `status` and the API show it. */
export interface CheckReport {
  readonly name: string;
  readonly status: CheckStatus;
  readonly reason: string | null;
  readonly blockNumber: number;
  readonly failures: readonly DatedFailure[];
}

export function reportOf(result: StoredResult): CheckReport {
  const { name, skipped, lastBlock, failures } = result;
  return { name, status: statusOf(result), reason: skipped, blockNumber: lastBlock, failures };
}

export function isTouched({ fromBlock, toBlock }: Failure, from: number, to: number): boolean {
  return fromBlock <= to && (toBlock ?? Infinity) >= from;
}

/** For a `check_failures` row named `f`: whether it touches the blocks from `first` to `last`, which may be null. */
function touches(first: Sql, last: Sql): Sql {
  return sql`(f.from_block > ${last} OR f.to_block < ${first}) IS NOT TRUE`;
}

/** Whether a failed check touches those blocks. */
export function hasFailedCheck(first: Sql, last: Sql): Sql {
  return sql`EXISTS (SELECT FROM check_failures f WHERE ${touches(first, last)})`;
}

export function readCheckResults(session: Session): Promise<StoredResult[]> {
  return session.rows(sql`
    SELECT name, first_block AS "firstBlock", last_block AS "lastBlock", passed_block AS "passedBlock",
           epochs_block AS "epochsBlock", skipped,
           ARRAY(SELECT json_build_object(
                   'message', message, 'fromBlock', from_block, 'toBlock', to_block,
                   'fromDay', d.first, 'toDay', CASE WHEN to_block IS NOT NULL THEN d.last END)
                 FROM check_failures f, LATERAL (
                   SELECT min(id) AS first, max(id) AS last FROM days
                   WHERE ${touches(sql`start_block`, sql`end_block`)}) d
                 WHERE check_name = name ORDER BY from_block) AS failures
    FROM checks ORDER BY name`);
}

/** Lists checks that have not run yet, so that nobody takes their silence for a pass. */
export async function registerChecks(session: Session, names: readonly string[]): Promise<void> {
  await session.run(sql`
    INSERT INTO checks (name, first_block, last_block, passed_block, epochs_block, skipped)
    SELECT unnest(${names}::text[]), 0, 0, 0, 0, 'It runs when the index has caught up' ON CONFLICT DO NOTHING`);
}

/** Replaces all results. A check that goes on failing keeps its alert. */
export async function writeCheckResults(session: Session, results: readonly CheckResult[]): Promise<void> {
  await session.run(sql`DELETE FROM check_failures`);
  await session.run(sql`DELETE FROM checks WHERE name <> ALL(${results.map(({ name }) => name)})`);
  for (const { name, firstBlock, lastBlock, passedBlock, epochsBlock, skipped, failures } of results) {
    await session.run(sql`
      INSERT INTO checks AS t (name, first_block, last_block, passed_block, epochs_block, skipped)
      VALUES (${name}, ${firstBlock}, ${lastBlock}, ${passedBlock}, ${epochsBlock}, ${skipped && storableText(skipped)})
      ON CONFLICT (name) DO UPDATE SET
        first_block = excluded.first_block, last_block = excluded.last_block, passed_block = excluded.passed_block, epochs_block = excluded.epochs_block,
        skipped = excluded.skipped, alert_id = CASE WHEN ${failures.length > 0} THEN t.alert_id END`);
    if (failures.length === 0) continue;
    await session.run(sql`
      INSERT INTO check_failures (check_name, from_block, to_block, message)
      SELECT ${name}, * FROM unnest(
        ${failures.map(({ fromBlock }) => fromBlock)}::integer[],
        ${failures.map(({ toBlock }) => toBlock)}::integer[],
        ${failures.map(({ message }) => storableText(message))}::text[])`);
  }
}

/** Failures outlive a rollback: only a run that passes clears them. */
export async function rewindChecks(session: Session, block: number): Promise<void> {
  await session.run(sql`
    UPDATE checks SET passed_block = least(passed_block, ${block}), epochs_block = least(epochs_block, ${block})
    WHERE greatest(passed_block, epochs_block) > ${block}`);
}

/** Such as "days 3 to 5", or "blocks 10 to 20" where it touches no day. */
function describeExtent({ fromBlock, toBlock, fromDay, toDay }: DatedFailure): string {
  const [unit, from, to] = fromDay === null ? ['block', fromBlock, toBlock] : ['day', fromDay, toDay];
  if (to === null) return `${unit} ${from} and later`;
  return from === to ? `${unit} ${from}` : `${unit}s ${from} to ${to}`;
}

export function describeFailure(name: string, failure: DatedFailure): string {
  return `The check "${name}" failed for ${describeExtent(failure)}: ${failure.message}`;
}
