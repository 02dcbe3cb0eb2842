import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { handler } from './schema.js';

export const onPrioritiesAssigned = handler(
  ValidatorPriorityAssigner,
  'PrioritiesAssigned',
  ({ args }, { epochs }) => epochs.get(args.epochId).rank(args.validatorCount, { seed: args.seed }),
  { isActivity: true, where: { dataMarket: DataMarket } },
);
