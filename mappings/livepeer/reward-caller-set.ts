import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { NOBODY } from './delegate.js';
import { changeDelegate, updateSigner } from './orchestrators.js';
import { handler } from './schema.js';

/** The orchestrator can still call reward itself. */
export const onRewardCallerSet = handler(
  BondingManager,
  'RewardCallerSet',
  ({ args: { transcoder, rewardCaller } }, store) => {
    const { nodes, entities } = store;
    const before = entities.Delegate.get(transcoder)?.rewardCaller ?? NOBODY;
    changeDelegate(store, transcoder, () => ({ rewardCaller }));
    if (!nodes.get(transcoder)) return;
    if (before !== NOBODY) nodes.record(transcoder, 'SIGNER_REMOVED', before);
    if (rewardCaller !== NOBODY) nodes.record(transcoder, 'SIGNER_ADDED', rewardCaller);
    for (const caller of [before, rewardCaller]) updateSigner(store, caller);
  },
);
