import type { MigrationInterface, QueryRunner } from 'typeorm';

const CHECKS = `
  CREATE TABLE checks (
    name text COLLATE "C" PRIMARY KEY,
    first_block integer NOT NULL,
    last_block integer NOT NULL,
    passed_block integer NOT NULL,
    epochs_block integer NOT NULL,
    skipped text,
    alert_id bigint
  );

  CREATE TABLE check_failures (
    check_name text COLLATE "C" NOT NULL,
    from_block integer NOT NULL,
    to_block integer,
    message text NOT NULL,
    PRIMARY KEY (check_name, from_block)
  );

  CREATE TABLE distrusted_blocks (
    from_block integer NOT NULL,
    to_block integer NOT NULL,
    care text COLLATE "C" NOT NULL,
    PRIMARY KEY (from_block, to_block, care)
  );`;

export class Checks1797820000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHECKS);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE checks, check_failures, distrusted_blocks');
  }
}
