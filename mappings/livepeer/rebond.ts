import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { withBond } from './delegate.js';
import { addTotalStake, closeLock, orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** After a TransferBond it names a lock of the receiver's, which never had an Unbond. */
export const onRebond = handler(BondingManager, 'Rebond', async ({ args, log }, store) => {
  const { delegate, delegator, unbondingLockId, amount } = args;
  if (delegate === delegator) {
    const own = await orchestratorOf(store, delegator, log);
    saveDelegate(store, delegator, withBond(own, own.bonded + amount, store.state.round));
  }
  addTotalStake(store, delegate, amount);
  closeLock(store, delegator, unbondingLockId, 'cancel');
});
