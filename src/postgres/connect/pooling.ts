import type pg from 'pg';
import { PromptClient } from './client.js';
import type { Login } from './login.js';

/**
 * What stands between loomdex and PostgreSQL. In `transaction` mode a pooler lends a server connection for one
 * transaction at a time, so no setting, lock or prepared statement stays with the client that made it.
 */
export type Pooling = 'none' | 'session' | 'transaction';

/** A pooler that lends out the connection that came back last shows in one round. A busy one may take more. */
const ROUNDS = 4;

async function backendOf(client: pg.Client): Promise<number | undefined> {
  return (await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid')).rows[0]?.pid;
}

/** No pooler tells its mode, so this watches whether two clients each keep a server process to themselves. */
export async function detectPooling({ client, config }: Login): Promise<Pooling> {
  const ours = await backendOf(client);
  // A pooler makes up the process id of the handshake.
  if (ours === (client as pg.Client & { processID: number }).processID) return 'none';
  const other = new PromptClient(config).on('error', () => undefined);
  try {
    await other.connect();
    const theirs = await backendOf(other);
    if (theirs === ours) return 'transaction';
    for (let round = 0; round < ROUNDS; round++) {
      for (const [asker, expected] of [
        [client, ours],
        [client, ours],
        [other, theirs],
      ] as const)
        if ((await backendOf(asker)) !== expected) return 'transaction';
    }
    return 'session';
  } finally {
    await other.end();
  }
}
