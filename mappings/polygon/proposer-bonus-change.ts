import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';

export const onProposerBonusChange = handler(StakingInfo, 'ProposerBonusChange', ({ args }, { state }) => {
  state.proposerBonus = args.newProposerBonus;
});
