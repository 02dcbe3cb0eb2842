import type { MigrationInterface, QueryRunner } from 'typeorm';

// docs/storage.md explains each group. There are no foreign keys: rows and the cursor commit together,
// and a check for each row would slow the bulk writes.

const STATE = `
  CREATE TABLE deployment (
    chain_id bigint PRIMARY KEY,
    protocol_state bytea NOT NULL,
    data_market bytea NOT NULL,
    assigner bytea NOT NULL,
    validator_state bytea NOT NULL,
    from_block integer NOT NULL,
    deployment_block_number numeric(78),
    is_simulated boolean NOT NULL
  );
  CREATE UNIQUE INDEX deployment_one_row ON deployment ((true));

  CREATE TABLE index_cursor (
    one_row boolean PRIMARY KEY DEFAULT true CHECK (one_row),
    number integer NOT NULL,
    hash bytea NOT NULL,
    parent_hash bytea NOT NULL,
    timestamp bigint NOT NULL,
    settled_block integer NOT NULL DEFAULT 0,
    finalized_block integer,
    finalized_hash bytea,
    rewind_count integer NOT NULL DEFAULT 0
  );

  CREATE TABLE recent_heads (
    number integer PRIMARY KEY,
    hash bytea NOT NULL,
    parent_hash bytea NOT NULL,
    timestamp bigint NOT NULL
  );
  CREATE INDEX recent_heads_hash ON recent_heads (hash);

  CREATE TABLE rewinds (
    id integer PRIMARY KEY,
    from_block integer NOT NULL,
    to_block integer NOT NULL,
    reason text NOT NULL,
    rewound_at timestamptz NOT NULL DEFAULT now()
  );

  CREATE TABLE indexer_status (
    one_row boolean PRIMARY KEY DEFAULT true CHECK (one_row),
    chain_head integer NOT NULL,
    chain_head_timestamp bigint NOT NULL,
    head_seen_at timestamptz NOT NULL,
    failure text,
    node_price numeric(78),
    cooldown numeric(78),
    rpc_limits jsonb NOT NULL,
    rpc_stats jsonb NOT NULL
  );

  CREATE TABLE deferred_indexes (
    name text PRIMARY KEY,
    table_name text NOT NULL,
    definition text NOT NULL
  );`;

const FACTS = `
  CREATE TABLE blocks (
    timestamp bigint NOT NULL,
    number integer PRIMARY KEY,
    hash bytea NOT NULL
  );
  CREATE INDEX blocks_hash ON blocks (substring(hash FOR 7));

  CREATE TABLE day_starts (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    day_id integer NOT NULL,
    transaction_hash bytea NOT NULL
  );

  CREATE TABLE epoch_releases (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    day_id integer NOT NULL,
    epoch_id numeric(78) NOT NULL,
    source_begin numeric(78) NOT NULL,
    source_end numeric(78) NOT NULL,
    transaction_hash bytea NOT NULL
  );
  CREATE INDEX epoch_releases_epoch ON epoch_releases (epoch_id);

  CREATE TABLE epoch_assignments (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    day_id integer NOT NULL,
    validator_count integer NOT NULL,
    epoch_id numeric(78) NOT NULL,
    seed numeric(78) NOT NULL,
    transaction_hash bytea NOT NULL
  );
  CREATE INDEX epoch_assignments_epoch ON epoch_assignments (epoch_id);

  CREATE TABLE submissions (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    day_id integer NOT NULL,
    node_id integer,
    kind text COLLATE "C" NOT NULL,
    epoch_id numeric(78) NOT NULL,
    signer_id bytea NOT NULL,
    transaction_hash bytea NOT NULL,
    batch_cid text COLLATE "C",
    raw_data bytea
  );
  CREATE INDEX submissions_day ON submissions (day_id, id);
  CREATE INDEX submissions_epoch ON submissions (epoch_id);
  CREATE INDEX submissions_node ON submissions (node_id, id);
  CREATE INDEX submissions_node_time ON submissions (node_id, timestamp);
  CREATE INDEX submissions_signer ON submissions (signer_id, id);
  CREATE INDEX submissions_signer_time ON submissions (signer_id, timestamp);
  CREATE INDEX submissions_time ON submissions (timestamp);
  CREATE INDEX submissions_transaction ON submissions (transaction_hash);

  CREATE TABLE registry_changes (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    node_id integer NOT NULL,
    kind text COLLATE "C" NOT NULL,
    address bytea NOT NULL,
    old_validator bytea,
    transaction_hash bytea NOT NULL
  );
  CREATE INDEX registry_changes_node ON registry_changes (node_id, id);

  CREATE TABLE setting_changes (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    name text COLLATE "C" NOT NULL,
    value numeric(78) NOT NULL,
    transaction_hash bytea NOT NULL,
    raw_data bytea
  );

  CREATE TABLE unbonding_periods (
    id bigint PRIMARY KEY,
    effective_from bigint NOT NULL,
    seconds numeric(78) NOT NULL
  );

  CREATE TABLE node_prices (
    id bigint PRIMARY KEY,
    effective_from bigint NOT NULL,
    amount numeric(78) NOT NULL
  );

  CREATE TABLE claims (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    node_id integer,
    kind text COLLATE "C" NOT NULL,
    recipient bytea NOT NULL,
    amount numeric(78) NOT NULL,
    transaction_hash bytea NOT NULL
  );
  CREATE INDEX claims_node ON claims (node_id);

  CREATE TABLE alerts (
    id bigint PRIMARY KEY,
    timestamp bigint NOT NULL,
    node_id integer,
    day_id integer,
    kind text COLLATE "C" NOT NULL,
    message text COLLATE "C" NOT NULL
  );

  CREATE TABLE indexing_errors (
    id bigint PRIMARY KEY,
    event text COLLATE "C" NOT NULL,
    message text COLLATE "C" NOT NULL,
    address bytea NOT NULL,
    sender bytea,
    topics bytea NOT NULL,
    data bytea NOT NULL,
    transaction_hash bytea NOT NULL
  );

  CREATE TABLE days (
    id integer PRIMARY KEY,
    start_block integer NOT NULL,
    known_from_block integer NOT NULL,
    end_block integer,
    started_at bigint NOT NULL,
    ended_at bigint,
    end_block_hash bytea
  );`;

const VERSIONS = `
  CREATE TABLE nodes (
    id integer,
    from_block integer,
    to_block integer,
    owner bytea NOT NULL,
    validator_address bytea,
    stake numeric(78) NOT NULL,
    minted_at bigint NOT NULL,
    burned_at bigint,
    claimed_at bigint,
    unbonding_ends_at numeric(78),
    claimable_at numeric(78),
    PRIMARY KEY (id, from_block)
  );

  CREATE TABLE signers (
    id bytea,
    from_block integer,
    to_block integer,
    node_id integer,
    is_authorized boolean NOT NULL,
    is_announced boolean NOT NULL,
    PRIMARY KEY (id, from_block)
  );`;

const ROLLUPS = `
  CREATE TABLE epochs (
    released_at bigint,
    assigned_at bigint,
    batch_at bigint,
    block_number integer,
    day_id integer,
    released_block integer,
    released_day integer,
    assigned_block integer,
    assigned_day integer,
    batch_block integer,
    batch_day integer,
    completed_block integer,
    validator_count integer,
    assignment_count integer NOT NULL,
    batch_count integer NOT NULL,
    id numeric(78) PRIMARY KEY,
    source_begin numeric(78),
    source_end numeric(78),
    seed numeric(78)
  );
  CREATE INDEX epochs_day ON epochs (day_id, id);
  CREATE INDEX epochs_block ON epochs (block_number);
  CREATE INDEX epochs_released ON epochs (released_at);
  CREATE INDEX epochs_assigned ON epochs (assigned_at);
  CREATE INDEX epochs_moved ON epochs (released_day, id) WHERE released_day < assigned_day;
  CREATE INDEX epochs_repeated ON epochs (day_id) WHERE assignment_count > 1 OR batch_count > 1;

  CREATE TABLE tallies (
    last_id bigint NOT NULL,
    last_at bigint NOT NULL,
    day_id integer NOT NULL,
    node_id integer,
    submitted integer NOT NULL,
    completed integer NOT NULL,
    signer_id bytea NOT NULL,
    CONSTRAINT tallies_key UNIQUE NULLS NOT DISTINCT (day_id, signer_id, node_id)
  );
  -- A key with a null in it cannot name a row to logical replication.
  ALTER TABLE tallies REPLICA IDENTITY FULL;

  CREATE TABLE day_summaries (
    day_id integer PRIMARY KEY,
    changed_block integer NOT NULL,
    epoch_count integer NOT NULL,
    unbatched_count integer NOT NULL,
    last_due_at bigint,
    last_epoch_id numeric(78)
  );

  CREATE TABLE day_latencies (
    latency_seconds bigint,
    day_id integer NOT NULL,
    batch_day integer,
    epochs integer NOT NULL,
    CONSTRAINT day_latencies_key UNIQUE NULLS NOT DISTINCT (day_id, batch_day, latency_seconds)
  );
  ALTER TABLE day_latencies REPLICA IDENTITY FULL;`;

const ALL = STATE + FACTS + VERSIONS + ROLLUPS;

export class Index1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(ALL);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`DROP TABLE ${ALL.match(/(?<=CREATE TABLE )\w+/g)?.join(', ') ?? ''}`);
  }
}
