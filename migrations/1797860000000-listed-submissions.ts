import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Where one log holds the work of many nodes, one row holds it too, with these in place of a node and a signer. */
export class ListedSubmissions1797860000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(
      'ALTER TABLE submissions ADD node_ids integer[], ADD signer_ids bytea[], ALTER signer_id DROP NOT NULL',
    );
    // Addresses do not compress.
    await runner.query('ALTER TABLE submissions ALTER signer_ids SET STORAGE EXTERNAL');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      'ALTER TABLE submissions DROP node_ids, DROP signer_ids, ALTER signer_id SET NOT NULL',
    );
  }
}
