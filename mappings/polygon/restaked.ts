import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';

/** The amount is the validator's own stake from here on. */
export const onRestaked = handler(StakingInfo, 'Restaked', ({ args }, { nodes, block }) => {
  nodes.update(args.validatorId, { stake: args.amount, restakedBlock: block.number });
});
