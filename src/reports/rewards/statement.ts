import { totalOf } from '../../rules/activity.js';
import {
  commissionOn,
  earnersOf,
  type Earnings,
  type Policy,
  splitWindow,
  type WindowSplit,
} from '../../rules/rewards.js';
import { readTallies } from '../../store/figures/activity.js';
import { type Member, readRoster } from '../../store/roster.js';
import { sql } from '../../postgres/sql.js';
import { UserError } from '../../support/errors.js';
import type { Source } from '../source.js';

export interface Line extends Earnings {
  readonly member: Member;
  readonly commission: bigint;
}

/** What each node has earned in a window, and whom to pay. */
export interface Statement {
  readonly source: Source;
  readonly policy: Policy;
  readonly split: WindowSplit;
  readonly lines: readonly Line[];
  readonly lastBlockHash: string;
  readonly submissionsWithoutNode: number;
}

export async function readStatement(source: Source, policy: Policy): Promise<Statement> {
  const { session, head, window } = source;
  const roster = await readRoster(session, head);
  // A mistyped number would leave the node that was meant to be paid.
  const unknown = policy.excludedNodes.find((node) => !roster.has(node));
  if (unknown !== undefined) {
    throw new UserError(`There is no node ${unknown} to exclude: check the numbers in --excluded-nodes.`);
  }
  const tallies = await readTallies(session, window);
  const split = splitWindow(
    window.days.map(({ day }) => day),
    tallies,
    policy,
  );
  const lines = earnersOf(split).map((earnings) => {
    const member = roster.get(earnings.node);
    if (!member) {
      throw new UserError(
        `Node ${earnings.node} has work but was never minted, so it has no owner to pay: run \`loomdex verify\`.`,
      );
    }
    return { ...earnings, member, commission: commissionOn(earnings, member.schedule) };
  });
  const last = await session.first<{ hash: string | null }>(
    sql`SELECT end_block_hash AS hash FROM days WHERE end_block = ${window.toBlock}`,
  );
  if (!last?.hash) throw new Error(`The hash of block ${window.toBlock}, which ends a day, is not stored`);
  const unplaced = totalOf(tallies.filter(({ node }) => node === null));
  const submissionsWithoutNode = unplaced.submitted + unplaced.completed;
  return { source, policy, split, lines, lastBlockHash: last.hash, submissionsWithoutNode };
}
