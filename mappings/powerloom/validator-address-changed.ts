import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { changeNode, requireNode } from './nodes.js';
import { handler } from './schema.js';

export const onValidatorAddressChanged = handler(
  ValidatorState,
  'ValidatorAddressChanged',
  async ({ args }, store) => {
    const { newValidator, oldValidator } = args;
    const { id } = changeNode(store, await requireNode(store, args.nodeId), {
      validatorAddress: newValidator,
    });
    store.nodes.record(id, 'VALIDATOR_ASSIGNED', newValidator, { oldValidator });
  },
);
