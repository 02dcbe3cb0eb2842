import { EventsHub } from '../../abi/polygon/events-hub.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { BPS_IN_PERCENT, handler } from './schema.js';

export const onUpdateCommissionRate = [StakingInfo, EventsHub].map((contract) =>
  handler(contract, 'UpdateCommissionRate', ({ args }, { nodes, state }) => {
    nodes.update(args.validatorId, {
      commissionBps: Number(args.newCommissionRate) * BPS_IN_PERCENT,
      commissionEpoch: state.currentEpoch,
    });
  }),
);
