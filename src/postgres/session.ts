import pg from 'pg';
import type { EntityManager, QueryRunner } from 'typeorm';
import type { Model } from '../model/model.js';
import type { Connection } from './connect/connection.js';
import { type Sql, sql } from './sql.js';

const { INT8, NUMERIC, BYTEA } = pg.types.builtins;
const NUMERIC_ARRAY = 1231;

/** How values come out of PostgreSQL; see src/model/value-types.ts. No column or sum has a fraction. */
export const TYPE_PARSERS = new pg.TypeOverrides();
TYPE_PARSERS.setTypeParser(INT8, Number);
TYPE_PARSERS.setTypeParser(NUMERIC, BigInt);
TYPE_PARSERS.setTypeParser(NUMERIC_ARRAY, (text: string) =>
  (text.match(/[^{},]+/g) ?? []).map((item) => (item === 'NULL' ? null : BigInt(item))),
);
TYPE_PARSERS.setTypeParser(BYTEA, (text: string) => `0x${text.slice(2)}`);

/** One connection, held for a piece of work. */
export class Session {
  private constructor(
    private readonly runner: QueryRunner,
    /** For COPY and LISTEN. */
    readonly client: Connection,
    private readonly database: { readonly model: Model },
  ) {}

  static async open(runner: QueryRunner, database: { readonly model: Model }): Promise<Session> {
    return new Session(runner, (await runner.connect()) as Connection, database);
  }

  get model(): Model {
    return this.database.model;
  }

  /** TypeORM, on this connection. */
  get manager(): EntityManager {
    return this.runner.manager;
  }

  async rows<Row>(statement: Sql): Promise<Row[]> {
    return (await this.client.query(statement.compile())).rows as Row[];
  }

  /** For a statement that is likely to come again: the server parses it once on each connection. */
  async preparedRows<Row>(statement: Sql): Promise<Row[]> {
    const { text, values } = statement.compile();
    return (await this.client.query({ name: this.client.nameFor(text), text, values })).rows as Row[];
  }

  async first<Row>(statement: Sql): Promise<Row | undefined> {
    return (await this.rows<Row>(statement))[0];
  }

  /** Takes an advisory lock for as long as this connection lives. False if another holds it. */
  async tryLock(key: bigint): Promise<boolean> {
    return (await this.first(sql`SELECT WHERE pg_try_advisory_lock(${key})`)) !== undefined;
  }

  /** Runs a statement, and gives the number of rows that it touched. */
  async run(statement: Sql): Promise<number> {
    return (await this.client.query(statement.compile())).rowCount ?? 0;
  }

  /** Commits if `work` resolves, and rolls back if it rejects. */
  transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.manager.transaction(work);
  }

  /** Runs `work` read-only on one snapshot, so that all it reads belongs to one block. */
  async snapshot<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      await this.client.beginReading();
      return await work();
    } finally {
      await this.client.query('ROLLBACK').catch(() => this.discard());
    }
  }

  /** Gives the connection back to the pool. */
  release(): Promise<void> {
    return this.runner.release();
  }

  /** Closes the connection, and with it its locks, listeners and settings. Whatever is under way on it fails. */
  async discard(): Promise<void> {
    const ended = this.client.end();
    await this.release();
    await ended;
  }
}
