// What the chain itself has paid. An amount that cannot be known is null, and so is every sum that it is part of.
import { groupBy } from '../support/group.js';
import { compareNodeIds, type NodeId } from './node-id.js';

export interface Amounts {
  /** What a node and its delegators earned together. */
  readonly amount: bigint | null;
  /** All of that which is the operator's. */
  readonly operatorAmount: bigint | null;
  /** The operator's cut of what its delegators earned. */
  readonly commission: bigint | null;
}

export interface DayEarnings extends Amounts {
  readonly day: number;
  readonly node: NodeId;
}

export interface NodeEarnings extends Amounts {
  readonly node: NodeId;
  /** The days on which it earned something. */
  readonly daysActive: number;
}

export function totalAmounts(parts: readonly Amounts[]): Amounts {
  const sumOf = (name: keyof Amounts): bigint | null =>
    parts.reduce<bigint | null>(
      (sum, { [name]: part }) => (sum === null || part === null ? null : sum + part),
      0n,
    );
  return {
    amount: sumOf('amount'),
    operatorAmount: sumOf('operatorAmount'),
    commission: sumOf('commission'),
  };
}

/** In order of node. */
export function earningsByNode(rows: readonly DayEarnings[]): NodeEarnings[] {
  return [...groupBy(rows, ({ node }) => node)]
    .map(([node, days]) => ({ node, daysActive: days.length, ...totalAmounts(days) }))
    .sort((a, b) => compareNodeIds(a.node, b.node));
}
