import type { Token } from '../../model/description.js';
import { sql } from '../../postgres/sql.js';
import { totalOf } from '../../rules/activity.js';
import {
  commissionOn,
  earnersOf,
  type Earnings,
  type Policy,
  splitWindow,
  usesDuties,
  type WindowSplit,
} from '../../rules/rewards.js';
import { sum } from '../../rules/statistics.js';
import { formatWindow } from '../../rules/window.js';
import { readWorkDays } from '../../store/figures/work-days.js';
import { type Member, readRoster } from '../../store/roster.js';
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
  /** Those that are pending or unknown, where the policy goes by duties. */
  readonly undecidedDuties: number;
  readonly token: Token;
}

export async function readStatement(source: Source, policy: Policy): Promise<Statement> {
  const { session, head, window } = source;
  const roster = await readRoster(session, head);
  // A mistyped id would leave the node that was meant to be paid.
  const unknown = policy.excludedNodes.find((node) => !roster.has(node));
  if (unknown !== undefined) {
    throw new UserError(`There is no node ${unknown} to exclude: check the ids in --excluded-nodes.`);
  }
  const numbers = window.days.map(({ day }) => day);
  const days = await readWorkDays(session, head, numbers, policy);
  const duties = days.flatMap((day) => day.duties);
  if (usesDuties(policy) && duties.length === 0) {
    throw new UserError(
      `No node had a duty in days ${formatWindow(window)}, so a policy cannot go by duties: leave out --split duties and --min-duty-rate.`,
    );
  }
  const split = splitWindow(days, policy);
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
  const unplaced = totalOf(days.flatMap(({ tallies }) => tallies).filter(({ node }) => node === null));
  const submissionsWithoutNode = unplaced.submitted + unplaced.completed;
  const undecidedDuties = sum(duties.map(({ due, done, missed }) => due - done - missed));
  const { token } = head.model.network;
  return {
    source,
    token,
    undecidedDuties,
    policy,
    split,
    lines,
    lastBlockHash: last.hash,
    submissionsWithoutNode,
  };
}
