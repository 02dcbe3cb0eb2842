import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { withBond } from './delegate.js';
import { changeDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** A claim leaves every total as it was. An orchestrator's own moves its rewards into its bonded amount. */
export const onEarningsClaimed = handler(BondingManager, 'EarningsClaimed', ({ args }, store) => {
  if (args.delegate !== args.delegator) return;
  changeDelegate(store, args.delegate, (own) => ({
    ...withBond(own, own.bonded + args.rewards, store.state.round),
    cumulativeRewards: 0n,
  }));
});
