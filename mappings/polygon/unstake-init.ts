import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { ownKey, waitFrom } from './unbondings.js';

export const onUnstakeInit = handler(StakingInfo, 'UnstakeInit', ({ args, timestamp }, store) => {
  const { validatorId, user, amount, deactivationEpoch } = args;
  const { id } = store.nodes.update(validatorId, {
    status: 'UNBONDING',
    burnedAt: timestamp,
    deactivationEpoch,
  });
  store.nodes.record(id, 'BURNED', user);
  store.unbondings.start(ownKey(id), {
    node: id,
    holder: user,
    amount,
    isOwn: true,
    ...waitFrom(store, deactivationEpoch),
  });
});
