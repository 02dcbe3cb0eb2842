import type { Deployment } from '../model/deployment.js';
import type { Session } from '../postgres/session.js';
import type { DayWindow } from '../rules/window.js';
import { readDeployment } from '../store/deployment.js';
import { type ClosedWindow, requireWindow } from '../store/figures/windows.js';
import { headView, type View } from '../store/view.js';
import type { Json } from './format/json.js';

/** What a report is drawn from: whole, closed days, in one snapshot. */
export interface Source {
  readonly session: Session;
  readonly head: View;
  readonly deployment: Deployment;
  readonly window: ClosedWindow;
}

/** `session` must be in a snapshot. */
export async function openSource(session: Session, days: DayWindow): Promise<Source> {
  const head = await headView(session);
  const window = await requireWindow(session, head, days);
  const deployment = await readDeployment(session);
  if (!deployment) throw new Error('The index has days but no deployment');
  return { session, head, deployment, window };
}

/** For the top of a JSON file, so that the demo's figures cannot pass for real. */
export function simulatedMark({ deployment }: Source): { simulated?: true } {
  return deployment.isSimulated ? { simulated: true } : {};
}

/** The block that closed the window is the one after its last, so that one must be final too. */
export function isFinal({ head, window }: Source): boolean {
  return (head.finalizedBlock ?? -1) > window.toBlock;
}

/** What a file of the shared kind says of where its figures come from. */
export function originOf(source: Source): Record<string, Json> {
  const { head, deployment, window } = source;
  const { name, token } = head.model.network;
  return {
    network: name,
    chain_id: deployment.chainId,
    simulated: deployment.isSimulated,
    token: { symbol: token.symbol, decimals: token.decimals },
    day_start: window.fromDay,
    day_end: window.toDay,
    first_block: window.fromBlock,
    last_block: window.toBlock,
    finalized: isFinal(source),
  };
}
