import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { SettingChange } from '../../src/model/facts.js';
import { rawDataOf } from './bounds.js';
import { handler } from './handler.js';
import { updateUnbonding } from './nodes.js';

// The names are inferred from a sibling contract. registry-settings.ts checks the result against the views.
const COOLDOWN = /claimcooldown$/i;
const NODE_PRICE = /nodeprice$/i;

export const onConfigurationUpdated = handler(
  ValidatorState,
  'ConfigurationUpdated',
  ({ args: { paramName: name, newValue: value }, log, timestamp, data }, store) => {
    store.add(SettingChange, { ...log, name, value, timestamp, rawData: rawDataOf(name, data) });
    if (NODE_PRICE.test(name)) store.settings.nodePrice.add(timestamp, value);
    if (COOLDOWN.test(name)) store.settings.cooldown.add(timestamp, value);
    updateUnbonding(store);
  },
);
