import type { MigrationInterface, QueryRunner } from 'typeorm';

// One transaction of a contract wallet pays many nodes, so a hash no longer names one entry.
const LEDGER = `
  ALTER TABLE payout_ledger
    ADD COLUMN token bytea,
    ADD COLUMN decimals integer NOT NULL DEFAULT 18,
    ADD COLUMN received numeric(78),
    ADD COLUMN is_indirect boolean NOT NULL DEFAULT false,
    DROP CONSTRAINT payout_ledger_transaction_hash_key,
    DROP CONSTRAINT payout_ledger_failure_check,
    ADD CONSTRAINT payout_ledger_failure_check
      CHECK (failure IN ('REVERTED', 'DISPLACED', 'WITHDRAWN', 'NO_TRANSFER', 'SHORT')),
    ADD CONSTRAINT payout_ledger_received_check CHECK ((failure IS NOT DISTINCT FROM 'SHORT') = (received IS NOT NULL));
  CREATE UNIQUE INDEX payout_ledger_direct_hash ON payout_ledger (transaction_hash) WHERE NOT is_indirect;

  ALTER TABLE payout_attempts DROP CONSTRAINT payout_attempts_pkey, ADD PRIMARY KEY (transaction_hash, entry_id);

  CREATE TABLE payout_reservations (
    node_id integer,
    from_day integer,
    to_day integer NOT NULL,
    chain_id bigint NOT NULL,
    data_market bytea,
    recipient bytea NOT NULL,
    amount numeric(78) NOT NULL CHECK (amount > 0),
    token bytea,
    decimals integer NOT NULL,
    file text NOT NULL,
    PRIMARY KEY (node_id, from_day),
    CHECK (from_day <= to_day)
  );`;

const ROSTER = `
  ALTER TABLE roster_entries
    ADD COLUMN lock_up_days integer CHECK (lock_up_days > 0),
    ADD COLUMN earliest_shutdown bigint;`;

// A restore of an older snapshot steps an empty schema back. With rows, this would lose what no chain can give again.
const UNDO = `
  DO $$ BEGIN
    IF EXISTS (SELECT FROM payout_ledger) OR EXISTS (SELECT FROM payout_reservations) THEN
      RAISE 'The payout ledger cannot be fetched again, so it is never dropped';
    END IF;
  END $$;
  ALTER TABLE roster_entries DROP COLUMN lock_up_days, DROP COLUMN earliest_shutdown;
  DROP TABLE payout_reservations;
  ALTER TABLE payout_attempts DROP CONSTRAINT payout_attempts_pkey, ADD PRIMARY KEY (transaction_hash);
  ALTER TABLE payout_ledger
    DROP COLUMN token, DROP COLUMN decimals, DROP COLUMN received, DROP COLUMN is_indirect,
    ADD UNIQUE (transaction_hash),
    DROP CONSTRAINT payout_ledger_failure_check,
    ADD CONSTRAINT payout_ledger_failure_check CHECK (failure IN ('REVERTED', 'DISPLACED', 'WITHDRAWN'));`;

/** Payments in ERC-20 tokens and by other wallets, and the roster's commitments. */
export class Treasuries1797810000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(LEDGER + ROSTER);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(UNDO);
  }
}
