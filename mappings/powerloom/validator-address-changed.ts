import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { handler } from './handler.js';
import { recordChange } from './nodes.js';

export const onValidatorAddressChanged = handler(
  ValidatorState,
  'ValidatorAddressChanged',
  async (event, store) => {
    const { newValidator, oldValidator } = event.args;
    const node = await recordChange(store, event, {
      kind: 'VALIDATOR_ASSIGNED',
      address: newValidator,
      oldValidator,
    });
    store.nodes.set({ ...node, validatorAddress: newValidator });
  },
);
