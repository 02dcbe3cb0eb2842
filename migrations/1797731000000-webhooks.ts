import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What each webhook has been sent. A URL is a secret, so only a digest of it is stored. */
export class Webhooks1797731000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE webhooks (
        id bytea PRIMARY KEY,
        added_at_block integer NOT NULL,
        added_at_time bigint NOT NULL,
        scanned_block integer NOT NULL,
        rewind_count integer NOT NULL
      );

      CREATE TABLE webhook_deliveries (
        webhook_id bytea,
        id text COLLATE "C",
        block_number integer NOT NULL,
        ordinal integer NOT NULL,
        message json NOT NULL,
        state text NOT NULL DEFAULT 'PENDING' CHECK (state IN ('PENDING', 'DELIVERED', 'ABANDONED')),
        queued_at timestamptz NOT NULL DEFAULT now(),
        ended_at timestamptz,
        PRIMARY KEY (webhook_id, id)
      );
      CREATE INDEX webhook_deliveries_pending ON webhook_deliveries (webhook_id, block_number, ordinal)
        WHERE state = 'PENDING';`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE webhooks, webhook_deliveries');
  }
}
