import type { MigrationInterface, QueryRunner } from 'typeorm';

/** More of what the indexer tells other processes: how often it polls, and how much work is left. */
export class IndexerPace1797805000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE indexer_status
        ADD poll_ms integer NOT NULL DEFAULT 500,
        ADD is_endpoint_behind boolean NOT NULL DEFAULT false,
        ADD estimate jsonb`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE indexer_status DROP poll_ms, DROP is_endpoint_behind, DROP estimate');
  }
}
