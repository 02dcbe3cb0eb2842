import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { waitFrom } from './unbondings.js';

/** The contract reads the delay at the claim, so a new one moves every unbonding that is open. */
export const onDynastyValueChange = handler(StakingInfo, 'DynastyValueChange', ({ args }, store) => {
  store.state.withdrawalDelay = args.newDynasty;
  for (const { key, fromEpoch } of store.unbondings.open())
    store.unbondings.update(key, waitFrom(store, fromEpoch));
});
