// The names are inferred from a sibling contract. registry-settings.ts checks the result against the views.
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { handler, rawDataOf } from './schema.js';
import { updateUnbondings } from './unbondings.js';

const COOLDOWN = /claimcooldown$/i;
const NODE_PRICE = /nodeprice$/i;

export const onConfigurationUpdated = handler(
  ValidatorState,
  'ConfigurationUpdated',
  ({ args: { paramName: name, newValue: value }, log, timestamp: effectiveFrom }, store) => {
    const { SettingChange, NodePrice, UnbondingPeriod } = store.entities;
    SettingChange.add({ name, value, rawData: rawDataOf(name, log.data) });
    if (NODE_PRICE.test(name)) NodePrice.add({ effectiveFrom, amount: value });
    if (COOLDOWN.test(name)) UnbondingPeriod.add({ effectiveFrom, seconds: value });
    updateUnbondings(store);
  },
);
