import { DataMarket } from '../../abi/powerloom/data-market.js';
import { MAINNET } from '../../abi/powerloom/mainnet.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { defineNetwork } from '../../src/sdk/index.js';
import { onAuthorizedSignerAdded } from './authorized-signer-added.js';
import { onAuthorizedSignerRemoved } from './authorized-signer-removed.js';
import { onBatchSubmissionsCompleted } from './batch-submissions-completed.js';
import { checks } from './checks.js';
import { onConfigurationUpdated } from './configuration-updated.js';
import { onDayStarted } from './day-started.js';
import { discover } from './discover.js';
import { onEpochReleased } from './epoch-released.js';
import { onNodeBurned } from './node-burned.js';
import { onNodeMinted } from './node-minted.js';
import { prefetch } from './prefetch.js';
import { onPrioritiesAssigned } from './priorities-assigned.js';
import { aroundRegistryBlock } from './registry-settings.js';
import { onRewardsClaimed } from './rewards-claimed.js';
import { schema } from './schema.js';
import { onSnapshotBatchSubmitted } from './snapshot-batch-submitted.js';
import { MISSED_AFTER_SECONDS, onTurnsChanged } from './turns.js';
import { mayResume } from './unbondings.js';
import { onValidatorAddressChanged } from './validator-address-changed.js';
import { onValidatorTokensClaimed } from './validator-tokens-claimed.js';

export default defineNetwork({
  name: 'powerloom',
  title: 'Powerloom',
  chainId: 7869,
  token: { symbol: 'POWER', decimals: 18, rewardPlaces: 2 },
  words: { submission: 'batch' },
  schema,
  contracts: [
    { abi: DataMarket, address: MAINNET.dataMarket },
    { abi: ProtocolState, address: MAINNET.protocolState },
    { abi: ValidatorPriorityAssigner },
    { abi: ValidatorState },
  ],
  discover,
  days: { first: 1 },
  rewards: 'policy',
  epochs: { ranked: true, missedAfterSeconds: MISSED_AFTER_SECONDS, seconds: 12 },
  nodeDays: 'worked',
  since: 'all',
  pollMs: 500,
  timestampArgument: 'timestamp',
  alerts: {
    silentAfterSeconds: 3600,
    missedInARow: 3,
    // A turn lasts seconds, so a warning would come too late.
    warnAfter: null,
    upgrades: [DataMarket, ProtocolState, ValidatorPriorityAssigner, ValidatorState].map((contract) => ({
      contract,
      event: 'Upgraded',
    })),
    mayResume,
  },
  handlers: [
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
    aroundRegistryBlock,
    ...onTurnsChanged,
  ],
  prefetch,
  checks,
});
