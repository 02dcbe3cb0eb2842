import type { MigrationInterface, QueryRunner } from 'typeorm';

// Time rises with position, so one index on the time of blocks takes the place of three on that of submissions.
// docs/internals/query-planning.md says which queries each of the others serves.

const LAST_STEP = 'greatest(released_block, assigned_block, batch_block, completed_block)';

const ADDED = {
  blocks_time: 'blocks (timestamp, number)',
  submissions_node_epoch: 'submissions (node_id, epoch_id)',
  submissions_signer_epoch: 'submissions (signer_id, epoch_id)',
  epochs_unfinished: 'epochs (id) WHERE batch_block IS NULL OR completed_block IS NULL',
  epochs_slow: `epochs ((${LAST_STEP}), block_number) WHERE ${LAST_STEP} - block_number > 1000`,
  epochs_early_work: 'epochs (block_number) WHERE least(batch_block, completed_block) < block_number',
  duty_outcomes_slow:
    'duty_outcomes (to_block, from_block) WHERE NOT is_final AND to_block - from_block > 1000',
  tallies_node: 'tallies (node_id, day_id)',
  tallies_signer: 'tallies (signer_id, day_id)',
};

const DROPPED = {
  submissions_time: 'submissions (timestamp)',
  submissions_node_time: 'submissions (node_id, timestamp)',
  submissions_signer_time: 'submissions (signer_id, timestamp)',
};

const EPOCH_RANGES = `
  CREATE TABLE epoch_ranges (
    day_id integer,
    source text COLLATE "C",
    first_epoch numeric(78) NOT NULL,
    last_epoch numeric(78) NOT NULL,
    PRIMARY KEY (source, day_id)
  );
  ${['epoch_releases', 'epoch_assignments', 'submissions', 'duty_lists']
    .map(
      (table) =>
        `INSERT INTO epoch_ranges SELECT day_id, '${table}', min(epoch_id), max(epoch_id) FROM ${table} GROUP BY day_id;`,
    )
    .join('\n')}`;

async function replaceIndexes(
  runner: QueryRunner,
  old: object,
  fresh: Record<string, string>,
): Promise<void> {
  // During a first catch-up an index may be waiting to be built.
  await runner.query('DELETE FROM deferred_indexes WHERE name = ANY($1)', [Object.keys(old)]);
  await runner.query(`DROP INDEX IF EXISTS ${Object.keys(old).join(', ')}`);
  for (const [name, definition] of Object.entries(fresh))
    await runner.query(`CREATE INDEX ${name} ON ${definition}`);
}

/** A database that holds Powerloom gets the index that a new one is given along with the column. */
async function indexBatchCids(runner: QueryRunner): Promise<void> {
  const [, updated] = (await runner.query(`
    UPDATE network SET shape = shape || '{"indexed": {"submissions": ["batch_cid"]}}' WHERE name = 'powerloom'`)) as [
    unknown,
    number,
  ];
  if (updated > 0)
    await runner.query('CREATE INDEX submissions_batch_cid ON submissions USING hash (batch_cid)');
}

export class QueryIndexes1797830000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await replaceIndexes(runner, DROPPED, ADDED);
    await indexBatchCids(runner);
    await runner.query(EPOCH_RANGES);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE epoch_ranges;
      DROP INDEX IF EXISTS submissions_batch_cid;
      UPDATE network SET shape = shape - 'indexed'`);
    await replaceIndexes(runner, ADDED, DROPPED);
  }
}
