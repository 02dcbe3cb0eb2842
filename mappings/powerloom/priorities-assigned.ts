import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { handler } from './schema.js';
import { assignTurns } from './turns.js';

export const onPrioritiesAssigned = handler(
  ValidatorPriorityAssigner,
  'PrioritiesAssigned',
  ({ args }, store) => {
    const isNew = store.epochs.get(args.epochId).rank(args.validatorCount, { seed: args.seed });
    // An epoch that is released again keeps its first order.
    return isNew ? assignTurns(store, args) : undefined;
  },
  { isActivity: true, where: { dataMarket: DataMarket } },
);
