import { Alert } from './alert.js';
import { Block } from './block.js';
import { Day } from './day.js';
import { declarationOf, type EntityClass } from './definition.js';
import { Deployment } from './deployment.js';
import { Duty, DutyList, DutyOutcome } from './duty.js';
import { Epoch } from './epoch.js';
import { Claim, DayStart, EpochAssignment, EpochRelease, EpochTick, RewardList, Variable } from './facts.js';
import { IndexingError } from './indexing-error.js';
import { LedgerAttempt, LedgerEntry, Reservation } from './ledger.js';
import { NodeDay } from './node-day.js';
import { NodeSnapshot } from './node-snapshot.js';
import { Node } from './node.js';
import { Payout } from './payout.js';
import { RegistryChange } from './registry-change.js';
import { RosterCommission, RosterEntry } from './roster.js';
import { SignerDay } from './signer-day.js';
import { Signer } from './signer.js';
import { Submission } from './submission.js';
import { Unbonding } from './unbonding.js';

/** The entities of every network. Those with a description get root fields in the API, in this order. */
export const SHARED_ENTITIES: readonly EntityClass[] = [
  Day,
  Epoch,
  Duty,
  Submission,
  Signer,
  Node,
  NodeDay,
  NodeSnapshot,
  SignerDay,
  RegistryChange,
  Unbonding,
  Payout,
  Alert,
  IndexingError,
  Deployment,
  Block,
  DayStart,
  EpochRelease,
  EpochAssignment,
  EpochTick,
  DutyList,
  DutyOutcome,
  RewardList,
  Claim,
  Variable,
  RosterEntry,
  RosterCommission,
  LedgerEntry,
  LedgerAttempt,
  Reservation,
];

/** Those that have a table of their own. */
export const TABLE_ENTITIES = SHARED_ENTITIES.filter((entity) => declarationOf(entity).table !== undefined);
