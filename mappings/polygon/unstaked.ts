import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { ownKey } from './unbondings.js';
import { revokeKey } from './validators.js';

export const onUnstaked = handler(StakingInfo, 'Unstaked', ({ args, timestamp }, store) => {
  const { validatorId, user, amount } = args;
  const { id, validatorAddress } = store.nodes.update(validatorId, {
    status: 'WITHDRAWN',
    claimedAt: timestamp,
    stake: 0n,
  });
  revokeKey(store, validatorId, validatorAddress);
  store.nodes.record(id, 'CLAIMED', user);
  store.unbondings.claim(ownKey(id));
  store.payouts.add({ kind: 'STAKE_RETURN', node: id, recipient: user, amount });
});
