import { Alert } from './alert.js';
import { Block } from './block.js';
import { Day } from './day.js';
import { definitionOf, type EntityClass } from './definition.js';
import { Deployment } from './deployment.js';
import { Epoch } from './epoch.js';
import { Claim, DayStart, EpochAssignment, EpochRelease, NodePrice, SettingChange } from './facts.js';
import { Fact, LogFact, Version } from './history.js';
import { IndexingError } from './indexing-error.js';
import { LedgerAttempt, LedgerEntry, Reservation } from './ledger.js';
import { NodeDay } from './node-day.js';
import { Node } from './node.js';
import { Payout } from './payout.js';
import { RegistryChange } from './registry-change.js';
import { RosterCommission, RosterEntry } from './roster.js';
import { SignerDay } from './signer-day.js';
import { Signer } from './signer.js';
import { Submission } from './submission.js';
import { UnbondingPeriod } from './unbonding-period.js';

/** The entities that get root fields in the API. */
export const SERVED_ENTITIES: readonly EntityClass[] = [
  Day,
  Epoch,
  Submission,
  Signer,
  Node,
  NodeDay,
  SignerDay,
  RegistryChange,
  UnbondingPeriod,
  Payout,
  Alert,
  IndexingError,
];

const INTERNAL_ENTITIES: readonly EntityClass[] = [
  Deployment,
  Block,
  DayStart,
  EpochRelease,
  EpochAssignment,
  Claim,
  SettingChange,
  NodePrice,
  RosterEntry,
  RosterCommission,
  LedgerEntry,
  LedgerAttempt,
  Reservation,
];

/** The entities that have a table of their own. */
export const TABLE_ENTITIES = [...SERVED_ENTITIES, ...INTERNAL_ENTITIES].filter(
  (entity) => definitionOf(entity).table !== undefined,
);

export const FACT_ENTITIES = TABLE_ENTITIES.filter((entity) => entity.prototype instanceof Fact);

export const VERSIONED_ENTITIES = TABLE_ENTITIES.filter((entity) => entity.prototype instanceof Version);

/** Every indexed log is a row of at least one of these. */
export const LOG_ENTITIES = TABLE_ENTITIES.filter((entity) => entity.prototype instanceof LogFact);
