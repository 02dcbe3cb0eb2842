import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { EpochAssignment } from '../../src/model/facts.js';
import { int } from './bounds.js';
import { handler } from './handler.js';

export const onPrioritiesAssigned = handler(
  ValidatorPriorityAssigner,
  'PrioritiesAssigned',
  ({ args, log, timestamp }, store) => {
    store.add(EpochAssignment, {
      epochId: args.epochId,
      dayId: store.dayId,
      seed: args.seed,
      validatorCount: int(args.validatorCount, 'validatorCount'),
      timestamp,
      ...log,
    });
  },
);
