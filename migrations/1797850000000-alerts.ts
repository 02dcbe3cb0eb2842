import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What alerts need: when a duty with no deadline should end, and the benchmark's factor. */
export class Alerts1797850000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE duty_lists ADD expected_end bigint;
      ALTER TABLE deployment ADD benchmark_bps integer`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE duty_lists DROP expected_end;
      ALTER TABLE deployment DROP benchmark_bps`);
  }
}
