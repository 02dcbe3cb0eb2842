import { Deployment } from '../model/deployment.js';
import type { Session } from '../postgres/session.js';

/** What the database indexes, or nothing if indexing has never started. */
export async function readDeployment(session: Session): Promise<Deployment | undefined> {
  return (await session.manager.find(Deployment))[0];
}
