import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { withBond } from './delegate.js';
import { addTotalStake, orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** Bonding to oneself registers an orchestrator. A change of delegate moves all that was bonded before. */
export const onBond = handler(BondingManager, 'Bond', async ({ args, log }, store) => {
  const { newDelegate, oldDelegate, delegator, additionalAmount, bondedAmount } = args;
  if (newDelegate === delegator) {
    const own = await orchestratorOf(store, delegator, log);
    saveDelegate(store, delegator, withBond(own, bondedAmount, store.state.round));
  }
  const moved = newDelegate === oldDelegate ? 0n : bondedAmount - additionalAmount;
  addTotalStake(store, oldDelegate, -moved);
  addTotalStake(store, newDelegate, moved + additionalAmount);
});
