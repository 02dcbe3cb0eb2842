import { createHash } from 'node:crypto';
import { DataSource } from 'typeorm';
import { MIGRATIONS } from '../../migrations/all.js';
import { TABLE_ENTITIES } from '../model/entities.js';
import { CONNECT_TIMEOUT_MS, Connection } from './connection.js';
import { explainConnectionFailure } from './failures.js';
import { Session, TYPE_PARSERS } from './session.js';

export interface DatabaseOptions {
  readonly url: string;
  /** Where the user gave that URL, if not in `DATABASE_URL`. */
  readonly urlSetting?: string;
  /** Letters, digits and underscores. A schema holds one market. */
  readonly schema: string;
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

/** Moves `options` out of the URL, where it would override ours, schema and all. */
function connectionOf({ url, schema, settings }: DatabaseOptions): { url: string; options: string } {
  const all = { search_path: `"${schema}"`, ...SETTINGS, ...settings };
  const ours = Object.entries(all).map(([name, value]) => `-c ${name}=${value}`);
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  const theirs = parsed?.searchParams.get('options');
  if (!parsed || !theirs) return { url, options: ours.join(' ') };
  parsed.searchParams.delete('options');
  return { url: parsed.href, options: [theirs, ...ours].join(' ') };
}

/** A pool of connections to one schema. It reconnects by itself after the server was away. */
export class Database {
  private constructor(
    readonly dataSource: DataSource,
    readonly options: DatabaseOptions,
  ) {}

  /** Connects. It does not migrate: see migrate.ts. */
  static async open(options: DatabaseOptions): Promise<Database> {
    const connection = connectionOf(options);
    const dataSource = new DataSource({
      type: 'postgres',
      entities: TABLE_ENTITIES,
      migrations: [...MIGRATIONS],
      // By this name, a restore sees who else works on the schema.
      applicationName: `loomdex ${options.schema}`.slice(0, 63),
      poolSize: options.poolSize ?? 10,
      connectTimeoutMS: CONNECT_TIMEOUT_MS,
      installExtensions: false,
      // An idle connection that breaks leaves the pool, and the next user reports any lasting fault.
      poolErrorHandler: (): void => undefined,
      extra: {
        connectionString: connection.url,
        options: connection.options,
        types: TYPE_PARSERS,
        Client: Connection,
        onConnect: (client: Connection): Promise<void> => client.watch(),
        keepAlive: true,
        keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      },
    });
    try {
      await dataSource.initialize();
    } catch (error) {
      throw explainConnectionFailure(error, options.url, options.urlSetting ?? 'DATABASE_URL');
    }
    return new Database(dataSource, options);
  }

  /** The key of an advisory lock for one purpose in this schema. */
  lockKey(purpose: string): bigint {
    return this.digest(purpose).readBigInt64BE() & 0x7fff_ffff_ffff_ffffn;
  }

  /** Where the writer announces that rows of this schema have changed. The notice carries nothing. */
  get channel(): string {
    return `loomdex_${this.digest('changes').toString('hex', 0, 8)}`;
  }

  /** A connection of the caller's own, which the caller must release or discard. */
  connect(): Promise<Session> {
    return Session.open(this.dataSource.createQueryRunner());
  }

  async withSession<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const session = await this.connect();
    try {
      return await work(session);
    } finally {
      await session.release();
    }
  }

  /** Reads from one snapshot. */
  read<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.withSession((session) => session.snapshot(() => work(session)));
  }

  /** Writes in one transaction. */
  write<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.withSession((session) => session.transaction(() => work(session)));
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }

  private digest(purpose: string): Buffer {
    return createHash('sha256').update(`loomdex ${purpose} ${this.options.schema}`).digest();
  }
}
