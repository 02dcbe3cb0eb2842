import type { Deployment } from '../model/deployment.js';
import type { DayWindow } from '../rules/window.js';
import { readDeployment } from '../store/deployment.js';
import { type ClosedWindow, requireWindow } from '../store/figures/windows.js';
import type { Session } from '../postgres/session.js';
import { headView, type View } from '../store/view.js';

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
