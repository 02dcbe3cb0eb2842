import { createHash } from 'node:crypto';
import { DataSource } from 'typeorm';
import { MIGRATIONS } from '../../migrations/all.js';
import type { NetworkDescription } from '../model/description.js';
import { TABLE_ENTITIES } from '../model/entities.js';
import { Model } from '../model/model.js';
import { UserError } from '../support/errors.js';
import { CONNECT_TIMEOUT_MS } from './connect/client.js';
import { Connection, type ConnectionConfig } from './connect/connection.js';
import { logIn } from './connect/login.js';
import { detectPooling, type Pooling } from './connect/pooling.js';
import { requireReadGrants } from './grants.js';
import { Session, TYPE_PARSERS } from './session.js';
import { identifier } from './sql.js';

export interface DatabaseOptions {
  readonly url: string;
  /** Where the user gave that URL, if not in `DATABASE_URL`. */
  readonly urlSetting?: string;
  /** Letters, digits and underscores. A schema holds one deployment of one network. */
  readonly schema: string;
  /** That network, once it is known: see network-tables.ts. */
  readonly network?: NetworkDescription;
  readonly poolSize?: number;
  /** PostgreSQL settings for each connection, such as `statement_timeout`. */
  readonly settings?: Readonly<Record<string, string | number>>;
}

const SETTINGS = {
  // JIT compilation costs more than these short queries take.
  jit: 'off',
  bytea_output: 'hex',
  // By default a server keeps the locks of a vanished machine for two hours.
  tcp_keepalives_idle: 10,
  tcp_keepalives_interval: 5,
  tcp_keepalives_count: 4,
};

/** Learns over a first connection how the others must be made. */
async function survey(options: DatabaseOptions): Promise<{ config: ConnectionConfig; pooling: Pooling }> {
  const login = await logIn(options.url, options.urlSetting ?? 'DATABASE_URL');
  try {
    const pooling = await detectPooling(login);
    await requireReadGrants(login.client, options.schema);
    const settings = {
      ...SETTINGS,
      ...options.settings,
      search_path: identifier(options.schema).compile().text,
    };
    return { config: { ...login.config, settings, sharesBackend: pooling === 'transaction' }, pooling };
  } finally {
    await login.client.end();
  }
}

/** A pool of connections to one schema. It reconnects by itself after the server was away. */
export class Database {
  #model: Model | undefined;

  private constructor(
    readonly dataSource: DataSource,
    readonly options: DatabaseOptions,
    readonly pooling: Pooling,
  ) {}

  /** Connects. It does not migrate: see migrate.ts. */
  static async open(options: DatabaseOptions): Promise<Database> {
    const { config, pooling } = await survey(options);
    const dataSource = new DataSource({
      type: 'postgres',
      entities: TABLE_ENTITIES,
      migrations: [...MIGRATIONS],
      // By this name, a restore sees who else works on the schema.
      applicationName: `loomdex ${options.schema}`.slice(0, 63),
      poolSize: options.poolSize ?? 10,
      installExtensions: false,
      // An idle connection that breaks leaves the pool, and the next user reports any lasting fault.
      poolErrorHandler: (): void => undefined,
      extra: {
        ...config,
        types: TYPE_PARSERS,
        Client: Connection,
        onConnect: (client: Connection): Promise<void> => client.prepare(),
        keepAlive: true,
        keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      },
    });
    await dataSource.initialize();
    return new Database(dataSource, options, pooling);
  }

  /** The same pool, for a schema that has this network's tables. */
  withNetwork(network: NetworkDescription): Database {
    return new Database(this.dataSource, { ...this.options, network }, this.pooling);
  }

  /** The entities of its network. */
  get model(): Model {
    if (!this.options.network) throw new Error('The database was opened without its network');
    return (this.#model ??= Model.for(this.options.network));
  }

  /** The key of an advisory lock for one purpose in this schema. */
  lockKey(purpose: string): bigint {
    return this.digest(purpose).readBigInt64BE() & 0x7fff_ffff_ffff_ffffn;
  }

  /** Where the writer announces that rows of this schema have changed. The notice carries nothing. */
  get channel(): string {
    return `loomdex_${this.digest('changes').toString('hex', 0, 8)}`;
  }

  /** Behind a pooler in transaction mode, only `read` and `readOnce` are safe. All else is refused by this. */
  requireSessions(): void {
    if (this.pooling !== 'transaction') return;
    throw new UserError(
      `${this.options.urlSetting ?? 'DATABASE_URL'} leads to a pooler in transaction mode, where the locks that keep ` +
        'two writers apart would stay on a connection that others use. Commands that only read, such as `serve`, ' +
        "work there. For this one, use the direct URL or the pooler's session mode (Supabase: port 5432; Neon: " +
        'the host without "-pooler").',
    );
  }

  /** A connection of the caller's own, which the caller must release or discard. */
  async connect(): Promise<Session> {
    this.requireSessions();
    return Session.open(this.dataSource.createQueryRunner(), this);
  }

  async withSession<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    this.requireSessions();
    return this.borrow(work);
  }

  /** Reads from one snapshot. */
  read<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.borrow((session) => session.snapshot(() => work(session)));
  }

  /** Reads with one statement, which as a rule needs no transaction around it. */
  readOnce<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.pooling === 'transaction' ? this.read(work) : this.borrow(work);
  }

  /** Writes in one transaction. */
  write<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.withSession((session) => session.transaction(() => work(session)));
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }

  private async borrow<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const session = await Session.open(this.dataSource.createQueryRunner(), this);
    try {
      return await work(session);
    } finally {
      await session.release();
    }
  }

  private digest(purpose: string): Buffer {
    return createHash('sha256').update(`loomdex ${purpose} ${this.options.schema}`).digest();
  }
}
