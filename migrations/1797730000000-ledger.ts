import type { MigrationInterface, QueryRunner } from 'typeorm';

// A range of one node stands in for `node_id WITH =`, which would need the btree_gist extension. The constraint
// is deferred so that one transaction can pass a node's days from one entry to another.
const LEDGER = `
  CREATE TABLE payout_ledger (
    id integer PRIMARY KEY,
    chain_id bigint NOT NULL,
    data_market bytea,
    node_id integer NOT NULL,
    from_day integer NOT NULL,
    to_day integer NOT NULL,
    recipient bytea NOT NULL,
    amount numeric(78) NOT NULL CHECK (amount >= 0),
    sender bytea NOT NULL,
    nonce bigint NOT NULL,
    signed_after_block integer NOT NULL,
    signed_after_hash bytea NOT NULL,
    status text COLLATE "C" NOT NULL CHECK (status IN ('PENDING', 'CONFIRMED', 'FAILED')),
    failure text COLLATE "C" CHECK (failure IN ('REVERTED', 'DISPLACED', 'WITHDRAWN')),
    transaction_hash bytea NOT NULL UNIQUE,
    block_number integer,
    timestamp bigint,
    verdict_block integer,
    verdict_hash bytea,
    displaced_by bytea,
    is_final boolean NOT NULL,
    is_repeat boolean NOT NULL,
    is_logged boolean NOT NULL,
    CHECK (from_day <= to_day),
    CHECK ((status = 'FAILED') = (failure IS NOT NULL)),
    CHECK (status <> 'CONFIRMED' OR block_number IS NOT NULL),
    CHECK (status = 'CONFIRMED' OR NOT is_repeat),
    CONSTRAINT payout_ledger_once_a_day EXCLUDE USING gist (
      int8range(node_id, node_id, '[]') WITH &&,
      int8range(from_day, to_day, '[]') WITH &&
    ) WHERE (status <> 'FAILED' AND NOT is_repeat) DEFERRABLE INITIALLY DEFERRED
  );
  CREATE INDEX payout_ledger_node ON payout_ledger (node_id);

  CREATE TABLE payout_attempts (
    transaction_hash bytea PRIMARY KEY,
    entry_id integer NOT NULL REFERENCES payout_ledger,
    ordinal integer NOT NULL,
    signed_bytes bytea,
    UNIQUE (entry_id, ordinal)
  );`;

export class Ledger1797730000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(LEDGER);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('The payout ledger cannot be fetched again, so it is never dropped'));
  }
}
