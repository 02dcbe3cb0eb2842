import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The operator's own records. They have no block, and no rollback or repair touches them. */
export class Roster1797724900000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE roster_entries (
        node_id integer PRIMARY KEY,
        name text,
        payout_address bytea
      );

      CREATE TABLE roster_commissions (
        node_id integer,
        from_day integer,
        bps integer NOT NULL CHECK (bps BETWEEN 0 AND 10000),
        PRIMARY KEY (node_id, from_day)
      );`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE roster_entries, roster_commissions');
  }
}
