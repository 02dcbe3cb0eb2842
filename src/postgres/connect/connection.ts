// TCP takes many minutes to notice a silent peer, and no deadline suits both a short read and an index build.
// So a connection that has waited for a while asks the server, over a new one, whether anything is under way.
import pg from 'pg';
import { type Sql, sql } from '../sql.js';
import { type ClientConfig, CONNECT_TIMEOUT_MS, PromptClient } from './client.js';
import { PreparedStatements } from './prepared.js';

/** Counted in ticks, so that a process that was itself frozen blames nobody. Two such spells mean silence. */
const QUIET_SECONDS = 4;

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

/** What the server says of a backend: nothing if the backend or the server is gone. */
async function askAbout(
  pid: number | undefined,
  config: ClientConfig,
): Promise<Pick<Backend, 'standstill'> | undefined> {
  const client = new PromptClient({ ...config, query_timeout: CONNECT_TIMEOUT_MS });
  client.on('error', () => undefined);
  let isReached = false;
  try {
    await client.connect();
    isReached = true;
    // It waits for a pooler to give it a backend.
    if (pid === undefined) return { standstill: null };
    return (await client.query<Backend>(standstillOf(sql`${pid}`).compile())).rows[0];
  } catch (error) {
    // A server that refuses, say for too many connections, is there, and may be working.
    return isReached || error instanceof pg.DatabaseError ? { standstill: null } : undefined;
  } finally {
    void client.end();
  }
}

/** As TCP would report it in the end. TypeORM wraps an error, and keeps its code but not its class. */
function timedOut(): Error {
  return Object.assign(new Error('the database does not answer'), { code: 'ETIMEDOUT' });
}

export interface ConnectionConfig extends ClientConfig {
  /** PostgreSQL's settings for this connection, the schema among them. */
  readonly settings: Readonly<Record<string, string | number>>;
  /** Whether a pooler gives each transaction any backend, so that nothing may outlast one. */
  readonly sharesBackend: boolean;
}

/** A pool's connection. A statement on it may take any time, but fails within seconds if the server goes silent. */
export class Connection extends PromptClient {
  /** Kept by pg. */
  declare private readonly readyForQuery: boolean;
  readonly #prepared = new PreparedStatements(this.connection);
  #pid: number | undefined;
  #quiet = { bytes: 0, seconds: 0, standstill: null as string | null };

  constructor(private readonly config: ConnectionConfig) {
    super(config);
  }

  /** Call it once, when connected. Settings are not sent with the login, since poolers refuse or drop those. */
  async prepare(): Promise<void> {
    const timer = setInterval(() => void this.#check(), 1000).unref();
    this.once('end', () => clearInterval(timer));
    if (!this.config.sharesBackend) await this.#applySettings();
  }

  async beginReading(): Promise<void> {
    const begin = 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY';
    await (this.config.sharesBackend ? this.#applySettings(`${begin};`) : this.query(begin));
  }

  /** The process that serves this connection. Behind a pooler, the one that the handshake names is made up. */
  get backendPid(): number | undefined {
    return this.#pid;
  }

  /** The name to prepare a statement under, or nothing if it cannot be kept. */
  nameFor(text: string): string | undefined {
    return this.config.sharesBackend ? undefined : this.#prepared.nameFor(text);
  }

  /** In one round trip with whatever goes before. A text of several statements can have no parameters. */
  async #applySettings(before = ''): Promise<void> {
    const { settings, sharesBackend: isLocal } = this.config;
    const calls = Object.entries(settings).map(
      ([name, value]) =>
        `set_config(${pg.escapeLiteral(name)}, ${pg.escapeLiteral(String(value))}, ${isLocal})`,
    );
    this.#pid = undefined;
    const results = await this.query<{ pid: number }>(
      `${before} SELECT pg_backend_pid() AS pid, ${calls.join(', ')}`,
    );
    this.#pid = [results].flat().at(-1)?.rows[0]?.pid;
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
