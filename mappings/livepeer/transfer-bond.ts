import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { closeLock } from './orchestrators.js';
import { handler } from './schema.js';

/** It stands between an Unbond and a Rebond, so the lock that the Unbond opened ends at once. */
export const onTransferBond = handler(BondingManager, 'TransferBond', ({ args }, store) => {
  closeLock(store, args.oldDelegator, args.oldUnbondingLockId, 'cancel');
});
