import type { MigrationInterface, QueryRunner } from 'typeorm';
import { Index1797724800000 } from './1797724800000-index.js';

// The first release indexed Powerloom alone, so its tables hold Powerloom's own columns. From here on a network adds
// those when a database takes it. A database that holds an index keeps them, and is marked as Powerloom's.

const KEY = { key: ['id'], indexes: [] };
const EPOCH = { source_begin: 'numeric', source_end: 'numeric' };
const POWERLOOM = {
  nodeIds: 'integer',
  columns: {
    epochs: { ...EPOCH, seed: 'numeric' },
    epoch_releases: EPOCH,
    epoch_assignments: { seed: 'numeric' },
    submissions: { batch_cid: 'text', raw_data: 'bytea' },
    signers: { is_announced: 'boolean' },
    registry_changes: { old_validator: 'bytea' },
  },
  tables: {
    unbonding_periods: { ...KEY, columns: { id: 'bigint', effective_from: 'bigint', seconds: 'numeric' } },
    node_prices: { ...KEY, columns: { id: 'bigint', effective_from: 'bigint', amount: 'numeric' } },
    setting_changes: {
      ...KEY,
      columns: {
        ...{
          id: 'bigint',
          transaction_hash: 'bytea',
          id_shift: 'integer',
          timestamp: 'bigint',
          day_id: 'integer',
        },
        ...{ name: 'text', value: 'numeric', raw_data: 'bytea' },
      },
    },
  },
};

const LOG_TABLES = [
  ...['day_starts', 'epoch_releases', 'epoch_assignments', 'submissions'],
  ...['registry_changes', 'setting_changes', 'claims', 'indexing_errors'],
];

const NEW_TABLES = `
CREATE TABLE network (
  one_row boolean PRIMARY KEY DEFAULT true CHECK (one_row),
  name text NOT NULL,
  shape jsonb NOT NULL,
  description json
);

CREATE TABLE duty_lists (
  id bigint PRIMARY KEY,
  timestamp bigint NOT NULL,
  deadline bigint,
  day_id integer NOT NULL,
  epoch_id numeric(78) NOT NULL,
  node_ids integer[] NOT NULL
);
CREATE INDEX duty_lists_epoch ON duty_lists (epoch_id);
CREATE INDEX duty_lists_day ON duty_lists (day_id, id);

CREATE TABLE duty_outcomes (
  id bigint,
  from_block integer,
  to_block integer,
  is_final boolean NOT NULL,
  letters text COLLATE "C" NOT NULL,
  PRIMARY KEY (id, from_block)
);
CREATE INDEX duty_outcomes_from ON duty_outcomes (from_block);
CREATE INDEX duty_outcomes_to ON duty_outcomes (to_block) WHERE to_block IS NOT NULL;
CREATE INDEX duty_outcomes_open ON duty_outcomes (to_block) WHERE NOT is_final;

CREATE TABLE duty_tallies (
  day_id integer,
  node_id integer,
  due integer NOT NULL,
  done integer NOT NULL,
  missed integer NOT NULL,
  changed_block integer NOT NULL,
  PRIMARY KEY (day_id, node_id)
);
CREATE INDEX duty_tallies_node ON duty_tallies (node_id, day_id);
CREATE INDEX duty_tallies_changed ON duty_tallies (changed_block);

CREATE TABLE duty_totals (
  node_id integer PRIMARY KEY,
  due integer NOT NULL,
  done integer NOT NULL,
  missed integer NOT NULL
);

CREATE TABLE reward_lists (
  id bigint PRIMARY KEY,
  day_id integer NOT NULL,
  id_shift integer,
  transaction_hash bytea NOT NULL,
  node_ids integer[] NOT NULL,
  amounts numeric(78)[] NOT NULL,
  operator_amounts numeric(78)[] NOT NULL,
  commissions numeric(78)[] NOT NULL
);
-- Amounts do not compress, and no query filters on these.
ALTER TABLE reward_lists
  ALTER amounts SET STORAGE EXTERNAL, ALTER operator_amounts SET STORAGE EXTERNAL,
  ALTER amounts SET STATISTICS 0, ALTER operator_amounts SET STATISTICS 0, ALTER commissions SET STATISTICS 0;

CREATE TABLE reward_tallies (
  last_id bigint NOT NULL,
  day_id integer,
  node_id integer,
  amount numeric,
  operator_amount numeric,
  commission numeric,
  PRIMARY KEY (day_id, node_id)
);
CREATE INDEX reward_tallies_node ON reward_tallies (node_id, day_id);

CREATE TABLE unbondings (
  id bigint,
  started_at bigint NOT NULL,
  from_block integer,
  to_block integer,
  node_id integer,
  is_final boolean NOT NULL,
  is_own boolean NOT NULL,
  is_estimate boolean NOT NULL,
  key text COLLATE "C" NOT NULL,
  status text COLLATE "C" NOT NULL,
  holder bytea NOT NULL,
  amount numeric(78) NOT NULL,
  ends_at_epoch numeric(78),
  ends_at numeric(78),
  claimable_at numeric(78),
  PRIMARY KEY (id, from_block)
);
CREATE INDEX unbondings_node ON unbondings (node_id, id);
CREATE INDEX unbondings_own ON unbondings (node_id, id) WHERE is_own;
CREATE INDEX unbondings_holder ON unbondings (holder, id);
CREATE INDEX unbondings_from ON unbondings (from_block);
CREATE INDEX unbondings_to ON unbondings (to_block);

CREATE TABLE epoch_ticks (
  id bigint PRIMARY KEY,
  timestamp bigint NOT NULL,
  seconds integer,
  epoch numeric(78) NOT NULL
);

CREATE TABLE variables (
  id text COLLATE "C",
  from_block integer,
  to_block integer,
  value text COLLATE "C" NOT NULL,
  PRIMARY KEY (id, from_block)
);
CREATE INDEX variables_from ON variables (from_block);
CREATE INDEX variables_to ON variables (to_block);`;

const hex = (column: string): string => `'0x' || encode(${column}, 'hex')`;

const DEPLOYMENT = `
ALTER TABLE deployment ADD contracts jsonb, ADD details jsonb, ADD from_time bigint,
  ADD first_block integer NOT NULL DEFAULT 1, ADD starts_from_views boolean NOT NULL DEFAULT false;
UPDATE deployment SET
  contracts = jsonb_build_object('dataMarket', ${hex('data_market')}, 'protocolState', ${hex('protocol_state')},
    'assigner', ${hex('assigner')}, 'validatorState', ${hex('validator_state')}),
  details = jsonb_build_object('deploymentBlockNumber', deployment_block_number::text,
    'nodePrice', (SELECT node_price::text FROM indexer_status), 'cooldown', (SELECT cooldown::text FROM indexer_status));
ALTER TABLE deployment RENAME data_market TO main_contract;
ALTER TABLE deployment ALTER contracts SET NOT NULL, ALTER details SET NOT NULL,
  DROP protocol_state, DROP assigner, DROP validator_state, DROP deployment_block_number;
ALTER TABLE indexer_status DROP node_price, DROP cooldown;`;

const NODES = `
INSERT INTO unbondings (id, from_block, to_block, is_final, is_own, is_estimate, key, node_id, holder, amount,
                        started_at, ends_at, claimable_at, status)
SELECT (SELECT min(c.id) / 1000000 * 1000000 + (
          SELECT count(DISTINCT o.node_id) FROM registry_changes o
          WHERE o.kind = 'BURNED' AND o.id BETWEEN min(c.id) / 1000000 * 1000000 AND min(c.id) - 1)
        FROM registry_changes c WHERE c.node_id = n.id AND c.kind = 'BURNED'),
  from_block, to_block, false, true, false, n.id::text, n.id, owner, stake, burned_at, unbonding_ends_at, claimable_at,
  CASE WHEN claimed_at IS NULL THEN 'UNBONDING' ELSE 'CLAIMED' END
FROM nodes n WHERE unbonding_ends_at IS NOT NULL;

ALTER TABLE nodes ADD status text COLLATE "C", ADD delegated_stake numeric(78) NOT NULL DEFAULT 0,
  ADD commission_bps integer, ALTER owner DROP NOT NULL, ALTER minted_at DROP NOT NULL,
  DROP unbonding_ends_at, DROP claimable_at;
UPDATE nodes SET status = CASE WHEN claimed_at IS NOT NULL THEN 'WITHDRAWN' WHEN burned_at IS NOT NULL THEN 'UNBONDING'
  WHEN validator_address IS NOT NULL THEN 'ACTIVE' ELSE 'MINTED' END;
ALTER TABLE nodes ALTER status SET NOT NULL;
CREATE INDEX nodes_from ON nodes (from_block);
CREATE INDEX nodes_to ON nodes (to_block);

ALTER TABLE alerts ADD unbonding_id bigint;
UPDATE alerts a SET unbonding_id = (SELECT min(id) FROM unbondings WHERE node_id = a.node_id)
WHERE kind = 'UNBONDING_ENDED';`;

const LOGS = `
${LOG_TABLES.map((table) => `ALTER TABLE ${table} ADD id_shift integer;`).join('\n')}
ALTER TABLE epoch_releases ALTER transaction_hash DROP NOT NULL;
ALTER TABLE epoch_assignments ALTER transaction_hash DROP NOT NULL;
ALTER TABLE setting_changes ADD day_id integer;
UPDATE setting_changes c SET day_id = (SELECT max(id) FROM days WHERE known_from_block <= c.id / 1000000);

ALTER TABLE blocks ADD log_count integer;
UPDATE blocks b SET log_count = (SELECT count(*) FROM (${LOG_TABLES.map(
  (table) =>
    `SELECT id FROM ${table} WHERE id BETWEEN b.number * 1000000::bigint AND b.number * 1000000::bigint + 999999`,
).join(' UNION ')}) logs)
WHERE number > (SELECT settled_block FROM index_cursor);`;

// Through a hash of its text, the constraint holds whether a node's id is a number or an address.
const NODE_HASH = 'hashtextextended(node_id::text, 0) >> 1';
const ledgerConstraint = (node: string): string => `
ALTER TABLE payout_ledger DROP CONSTRAINT payout_ledger_once_a_day,
  ADD CONSTRAINT payout_ledger_once_a_day EXCLUDE USING gist (
    int8range(${node}, ${node}, '[]') WITH &&, int8range(from_day, to_day, '[]') WITH &&
  ) WHERE (status <> 'FAILED' AND NOT is_repeat) DEFERRABLE INITIALLY DEFERRED;`;

async function hasIndex(runner: QueryRunner): Promise<boolean> {
  return ((await runner.query('SELECT FROM deployment')) as unknown[]).length > 0;
}

export class Networks1797800000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(NEW_TABLES + DEPLOYMENT + NODES + LOGS + ledgerConstraint(NODE_HASH));
    if (await hasIndex(runner)) {
      await runner.query(`INSERT INTO network (name, shape) VALUES ('powerloom', $1)`, [POWERLOOM]);
      return;
    }
    await runner.query(`DROP TABLE ${Object.keys(POWERLOOM.tables).join(', ')}`);
    for (const [table, columns] of Object.entries(POWERLOOM.columns))
      await runner.query(`ALTER TABLE ${table} DROP ${Object.keys(columns).join(', DROP ')}`);
  }

  /** Only an empty schema is taken back, for an older snapshot to be restored into. */
  async down(runner: QueryRunner): Promise<void> {
    if (await hasIndex(runner)) throw new Error('An index cannot be taken back to the first storage format');
    await runner.query(`DROP TABLE ${NEW_TABLES.match(/(?<=CREATE TABLE )\w+/g)?.join(', ') ?? ''}`);
    for (const table of Object.keys(POWERLOOM.tables)) await runner.query(`CREATE TABLE ${table} ()`);
    const first = new Index1797724800000();
    await first.down(runner);
    await first.up(runner);
    await runner.query(ledgerConstraint('node_id'));
  }
}
