// What each node has earned on closed days and has not been paid.
import { compareNodeIds } from '../../rules/node-id.js';
import { sumOfWei } from '../../rules/rewards.js';
import { formatTokens, type Precision, roundReward } from '../../rules/tokens.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import type { Cover } from '../../store/figures/covered-days.js';
import { groupBy } from '../../support/group.js';
import { formatTable } from '../../support/table.js';
import type { Line, Statement } from './statement.js';

export interface Debt extends Omit<Cover, 'state'> {
  readonly state: Exclude<Cover['state'], 'paid'> | 'unpaid';
}

function holds({ fromDay, toDay }: DayWindow, day: number): boolean {
  return fromDay <= day && day <= toDay;
}

/** The days, cut wherever a window of the ledger starts or ends, so that each part can be given to `--days`. */
function partsOf({ fromDay, toDay }: DayWindow, covers: readonly Cover[]): DayWindow[] {
  const cuts = covers
    .flatMap((cover) => [cover.fromDay, cover.toDay + 1])
    .filter((day) => holds({ fromDay, toDay }, day));
  const starts = [...new Set([fromDay, ...cuts])].sort((a, b) => a - b);
  return starts.map((start, i) => ({ fromDay: start, toDay: (starts[i + 1] ?? toDay + 1) - 1 }));
}

function unpaidOf(line: Line, parts: readonly DayWindow[], own: readonly Cover[], token: Precision): Debt[] {
  return parts
    .filter((part) => !own.some((cover) => holds(cover, part.fromDay)))
    .flatMap((part) => {
      const earned = sumOfWei(line.days.filter(({ day }) => holds(part, day)).map(({ amount }) => amount));
      const amount = roundReward(earned, token);
      return amount > 0n
        ? { ...part, nodeId: line.node, state: 'unpaid' as const, amount, decimals: token.decimals }
        : [];
    });
}

/** In order of node and day. */
export function debtsOf({ source: { window }, lines, token }: Statement, covers: readonly Cover[]): Debt[] {
  const parts = partsOf(window, covers);
  const byNode = groupBy(covers, ({ nodeId }) => nodeId);
  const unpaid = lines.flatMap((line) => unpaidOf(line, parts, byNode.get(line.node) ?? [], token));
  const started = covers.flatMap(({ state, ...cover }) =>
    state !== 'paid' && cover.fromDay <= window.toDay && window.fromDay <= cover.toDay
      ? { ...cover, state }
      : [],
  );
  return [...unpaid, ...started].sort((a, b) => compareNodeIds(a.nodeId, b.nodeId) || a.fromDay - b.fromDay);
}

export function describeDebts({ source, lines }: Statement, debts: readonly Debt[]): string {
  if (debts.length === 0) return `Nothing is owed for days ${formatWindow(source.window)}.`;
  const names = new Map(lines.map(({ node, member }) => [node, member.name ?? '']));
  const table = formatTable(
    ['Node', 'Name', 'Days', 'Tokens', 'State'],
    debts.map((debt) => [
      String(debt.nodeId),
      names.get(debt.nodeId) ?? '',
      formatWindow(debt),
      formatTokens(debt.amount, debt.decimals),
      debt.state,
    ]),
  );
  const decimals = debts.reduce((most, debt) => Math.max(most, debt.decimals), 0);
  const totals = [...groupBy(debts, ({ state }) => state)].map(([state, rows]) => {
    const total = sumOfWei(rows.map((row) => row.amount * 10n ** BigInt(decimals - row.decimals)));
    return `${formatTokens(total, decimals)} ${state}`;
  });
  return `${table}\n\nOwed for days ${formatWindow(source.window)}, in tokens: ${totals.join(', ')}`;
}

export function debtsAsJson(debts: readonly Debt[]): string {
  const rows = debts.map(({ nodeId, fromDay, toDay, state, amount, decimals }) => {
    return { nodeId, fromDay, toDay, state, amount: String(amount), decimals };
  });
  return JSON.stringify(rows, null, 2);
}
