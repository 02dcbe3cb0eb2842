import { SETTING_NAMES, type SettingValue } from '../../../mappings/powerloom/store.js';
import { blockOf } from '../../rules/position.js';
import type { MappingState } from '../../store/mapping-state.js';
import { settingsOf } from '../histories.js';
import type { Mapper } from '../mapper.js';
import type { Difference } from './difference.js';

const LABELS = { cooldown: 'the cooldown', nodePrice: 'the node price' };

function shown(entry: SettingValue | undefined): string {
  return entry ? `${entry.value} from time ${entry.effectiveFrom}` : 'no further value';
}

/** The first difference in each setting's history. A replay that met pruned state knows too little to tell. */
export function compareSettings(state: MappingState, mapper: Mapper): Difference[] {
  if (mapper.hasMissedSettings) return [];
  return SETTING_NAMES.flatMap((name) => {
    const [stored, expected] = [settingsOf(state)[name], mapper.store.settings[name].values];
    const longer = stored.length > expected.length ? stored : expected;
    const at = longer.findIndex((_, index) => shown(stored[index]) !== shown(expected[index]));
    if (at < 0) return [];
    return {
      block: blockOf(Math.min(stored[at]?.id ?? Infinity, expected[at]?.id ?? Infinity)),
      message: `The history of ${LABELS[name]} has ${shown(stored[at])} in place of ${shown(expected[at])}`,
    };
  });
}
