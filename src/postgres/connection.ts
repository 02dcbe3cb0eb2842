// TCP takes many minutes to notice a silent peer, and no deadline suits both a short read and an index build.
// So a connection that has waited for a while asks the server, over a new one, whether anything is under way.
import type { Socket } from 'node:net';
import pg from 'pg';
import { type Sql, sql } from './sql.js';

export const CONNECT_TIMEOUT_MS = 10_000;
/** Counted in ticks, so that a process that was itself frozen blames nobody. Two such spells mean silence. */
const QUIET_SECONDS = 4;
/** How long a server gets to close its side. */
const GOODBYE_MS = 1000;
/** The server keeps each prepared statement in memory for as long as the connection lasts. */
const PREPARED = { most: 50, longest: 10_000 };

/**
 * One row if the backend exists. While it waits for its client, `standstill` is a text that changes with any
 * progress. It is null while the backend works or waits for a lock, and for another role's backend.
 */
export function standstillOf(pid: Sql): Sql {
  return sql`
    SELECT pid, CASE WHEN a.usename = session_user AND a.wait_event IN ('ClientRead', 'ClientWrite')
                THEN concat_ws(' ', pid, a.state_change, c.bytes_processed) END AS standstill
    FROM pg_stat_activity a LEFT JOIN pg_stat_progress_copy c USING (pid) WHERE pid = ${pid}`;
}

export interface Backend {
  readonly pid: number;
  readonly standstill: string | null;
}

/** A client whose goodbye cannot hang. */
class PromptClient extends pg.Client {
  protected get socket(): Socket {
    return this.connection.stream as Socket;
  }

  override end(): Promise<void>;
  override end(callback: (error: Error) => void): void;
  override end(callback?: (error: Error) => void): Promise<void> | undefined {
    setTimeout(() => this.socket.destroy(), GOODBYE_MS).unref();
    if (!callback) return super.end();
    super.end(callback);
    return undefined;
  }
}

/** What the server says of a backend: nothing if the backend or the server is gone. */
async function askAbout(pid: number, config: pg.ClientConfig): Promise<Backend | undefined> {
  const client = new PromptClient({ ...config, query_timeout: CONNECT_TIMEOUT_MS });
  client.on('error', () => undefined);
  let isReached = false;
  try {
    await client.connect();
    isReached = true;
    return (await client.query<Backend>(standstillOf(sql`${pid}`).compile())).rows[0];
  } catch (error) {
    // A server that refuses, say for too many connections, is there, and may be working.
    return isReached || error instanceof pg.DatabaseError ? { pid, standstill: null } : undefined;
  } finally {
    void client.end();
  }
}

/** As TCP would report it in the end. TypeORM wraps an error, and keeps its code but not its class. */
function timedOut(): Error {
  return Object.assign(new Error('the database does not answer'), { code: 'ETIMEDOUT' });
}

/** A pool's connection. A statement on it may take any time, but fails within seconds if the line goes dead. */
export class Connection extends PromptClient {
  /** Kept by pg. */
  declare private readonly readyForQuery: boolean;
  readonly #names = new Map<string, string>();
  #pid = 0;
  #quiet = { bytes: 0, seconds: 0, standstill: null as string | null };

  constructor(private readonly config: pg.ClientConfig = {}) {
    super(config);
  }

  /** Call it once, when connected. */
  async watch(): Promise<void> {
    const timer = setInterval(() => void this.#check(), 1000).unref();
    this.once('end', () => clearInterval(timer));
    // Behind a pooler, the process id of the handshake is made up.
    const { rows } = await this.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    this.#pid = rows[0]?.pid ?? 0;
  }

  /** The name to prepare a statement under, or nothing if there is no room for it. */
  nameFor(text: string): string | undefined {
    const names = this.#names;
    if (!names.has(text) && names.size < PREPARED.most && text.length <= PREPARED.longest)
      names.set(text, `s${names.size}`);
    return names.get(text);
  }

  get #bytes(): number {
    return this.socket.bytesRead + this.socket.bytesWritten;
  }

  async #check(): Promise<void> {
    const quiet = this.#quiet;
    if (this.readyForQuery || this.socket.isPaused() || this.#bytes !== quiet.bytes) {
      this.#quiet = { bytes: this.#bytes, seconds: 0, standstill: null };
      return;
    }
    if (++quiet.seconds !== QUIET_SECONDS) return;
    const backend = await askAbout(this.#pid, this.config);
    if (this.#bytes !== quiet.bytes) return;
    if (!backend || (backend.standstill !== null && backend.standstill === quiet.standstill))
      this.socket.destroy(timedOut());
    else this.#quiet = { bytes: quiet.bytes, seconds: 0, standstill: backend.standstill };
  }
}
