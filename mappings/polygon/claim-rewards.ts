import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { BadLog } from '../../src/sdk/index.js';
import { handler } from './schema.js';

export const onClaimRewards = handler(StakingInfo, 'ClaimRewards', ({ args }, { nodes, payouts }) => {
  const recipient = nodes.get(args.validatorId)?.owner;
  if (recipient == null) throw new BadLog(`validator ${args.validatorId} has no owner to have been paid`);
  payouts.add({ kind: 'REWARD_CLAIM', node: args.validatorId, recipient, amount: args.amount });
});
