import type { MigrationInterface } from 'typeorm';
import { Index1797724800000 } from './1797724800000-index.js';
import { Roster1797724900000 } from './1797724900000-roster.js';
import { Ledger1797730000000 } from './1797730000000-ledger.js';
import { Webhooks1797731000000 } from './1797731000000-webhooks.js';
import { Networks1797800000000 } from './1797800000000-networks.js';
import { IndexerPace1797805000000 } from './1797805000000-indexer-pace.js';
import { Treasuries1797810000000 } from './1797810000000-treasuries.js';
import { Checks1797820000000 } from './1797820000000-checks.js';
import { QueryIndexes1797830000000 } from './1797830000000-query-indexes.js';
import { Alerts1797850000000 } from './1797850000000-alerts.js';
import { ListedSubmissions1797860000000 } from './1797860000000-listed-submissions.js';

/** In order. A migration that has been released never changes: add another. */
export const MIGRATIONS: readonly (new () => MigrationInterface)[] = [
  Index1797724800000,
  Roster1797724900000,
  Ledger1797730000000,
  Webhooks1797731000000,
  Networks1797800000000,
  IndexerPace1797805000000,
  Treasuries1797810000000,
  Checks1797820000000,
  QueryIndexes1797830000000,
  Alerts1797850000000,
  ListedSubmissions1797860000000,
];
