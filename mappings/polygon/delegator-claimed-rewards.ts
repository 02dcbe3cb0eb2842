import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';

export const onDelegatorClaimedRewards = handler(
  StakingInfo,
  'DelegatorClaimedRewards',
  ({ args }, { payouts }) =>
    payouts.add({
      kind: 'DELEGATOR_REWARD_CLAIM',
      node: args.validatorId,
      recipient: args.user,
      amount: args.rewards,
    }),
  { isActivity: true },
);
