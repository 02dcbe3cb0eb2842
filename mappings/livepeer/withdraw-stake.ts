import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { closeLock, lockKey } from './orchestrators.js';
import { handler } from './schema.js';

export const onWithdrawStake = handler(BondingManager, 'WithdrawStake', ({ args }, store) => {
  const { delegator: recipient, unbondingLockId, amount } = args;
  // A lock from before a late start is not known, and only its holder says whose stake it was.
  const lock = store.unbondings.get(lockKey(recipient, unbondingLockId));
  const node = lock ? lock.nodeId : (store.nodes.get(recipient)?.id ?? null);
  closeLock(store, recipient, unbondingLockId, 'claim');
  store.payouts.add({
    kind: node === recipient ? 'STAKE_RETURN' : 'DELEGATOR_STAKE_RETURN',
    node,
    recipient,
    amount,
  });
});
