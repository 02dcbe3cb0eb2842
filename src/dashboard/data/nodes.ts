import type { DayWindow } from '../../rules/window.js';
import { network } from '../network.js';
import { AFTER, askAll, paged } from './paging.js';

function rewardsField(): string {
  const fields = network().hasOutstanding ? 'amount outstanding' : 'amount';
  return network().hasRewards ? `rewards(fromDay: $fromDay, toDay: $toDay) { ${fields} }` : '';
}

export const nodesQuery = (): string => `query Nodes($fromDay: Int, $toDay: Int, ${AFTER}) {
  nodes(${paged()}) {
    id
    name
    owner
    validatorAddress
    status
    unbondingEndsAt
    reliability(fromDay: $fromDay, toDay: $toDay) { uptime submitted }
    ${rewardsField()}
  }
}`;

export type NodeStatus = 'MINTED' | 'ACTIVE' | 'UNBONDING' | 'UNBONDED' | 'WITHDRAWN';

export interface NodeRow {
  readonly id: string;
  readonly owner: string | null;
  readonly validatorAddress: string | null;
  readonly name: string | null;
  readonly status: NodeStatus;
  readonly unbondingEndsAt: string | null;
  /** Null if it did no work in the window. */
  readonly reliability: { readonly uptime: number; readonly submitted: number } | null;
  readonly rewards: { readonly amount: string; readonly outstanding: string };
}

export function readNodes(window: DayWindow | undefined): Promise<NodeRow[]> {
  return askAll(nodesQuery(), window ?? {});
}
