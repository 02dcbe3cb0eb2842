import type { DayWindow } from '../../rules/window.js';
import { AFTER, askAll, paged } from './paging.js';

export const NODES = `query Nodes($fromDay: Int, $toDay: Int, ${AFTER}) {
  nodes(${paged()}) {
    id
    number
    name
    owner
    validatorAddress
    status
    unbondingEndsAt
    reliability(fromDay: $fromDay, toDay: $toDay) { uptime submitted }
    rewards(fromDay: $fromDay, toDay: $toDay) { amount outstanding }
  }
}`;

export type NodeStatus = 'MINTED' | 'ACTIVE' | 'UNBONDING' | 'UNBONDED' | 'WITHDRAWN';

export interface NodeRow {
  readonly id: string;
  readonly owner: string;
  readonly validatorAddress: string | null;
  readonly number: number;
  readonly name: string | null;
  readonly status: NodeStatus;
  readonly unbondingEndsAt: string | null;
  /** Null if it did no work in the window. */
  readonly reliability: { readonly uptime: number; readonly submitted: number } | null;
  readonly rewards: { readonly amount: string; readonly outstanding: string };
}

export function readNodes(window: DayWindow | undefined): Promise<NodeRow[]> {
  return askAll(NODES, window ?? {});
}
