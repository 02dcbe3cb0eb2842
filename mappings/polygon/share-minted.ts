import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';

export const onShareMinted = handler(StakingInfo, 'ShareMinted', ({ args }, { nodes }) => {
  nodes.addDelegatedStake(args.validatorId, args.amount);
});
