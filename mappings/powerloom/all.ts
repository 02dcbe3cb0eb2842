import { onAuthorizedSignerAdded } from './authorized-signer-added.js';
import { onAuthorizedSignerRemoved } from './authorized-signer-removed.js';
import { onBatchSubmissionsCompleted } from './batch-submissions-completed.js';
import { onConfigurationUpdated } from './configuration-updated.js';
import { onDayStarted } from './day-started.js';
import { onEpochReleased } from './epoch-released.js';
import type { Handler } from './handler.js';
import { onNodeBurned } from './node-burned.js';
import { onNodeMinted } from './node-minted.js';
import { onPrioritiesAssigned } from './priorities-assigned.js';
import { onRewardsClaimed } from './rewards-claimed.js';
import { onSnapshotBatchSubmitted } from './snapshot-batch-submitted.js';
import { onValidatorAddressChanged } from './validator-address-changed.js';
import { onValidatorTokensClaimed } from './validator-tokens-claimed.js';

/** The indexer fetches the events of these handlers, and no others. */
export const HANDLERS: readonly Handler[] = [
  onAuthorizedSignerAdded,
  onAuthorizedSignerRemoved,
  onBatchSubmissionsCompleted,
  onConfigurationUpdated,
  onDayStarted,
  onEpochReleased,
  onNodeBurned,
  onNodeMinted,
  onPrioritiesAssigned,
  onRewardsClaimed,
  onSnapshotBatchSubmitted,
  onValidatorAddressChanged,
  onValidatorTokensClaimed,
];
