import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { withBond } from './delegate.js';
import { addTotalStake, lockKey, orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** An orchestrator that unbonds all of its own stake resigns. Its delegators stay. */
export const onUnbond = handler(BondingManager, 'Unbond', async ({ args, log }, store) => {
  const { delegate, delegator: holder, unbondingLockId: lockId, amount, withdrawRound: endsAtEpoch } = args;
  const isOwn = delegate === holder;
  const own = isOwn ? await orchestratorOf(store, holder, log) : undefined;
  const node = store.nodes.get(delegate)?.id ?? null;
  store.unbondings.start(lockKey(holder, lockId), { node, holder, amount, endsAtEpoch, isOwn, lockId });
  if (own) saveDelegate(store, holder, withBond(own, own.bonded - amount, store.state.round));
  addTotalStake(store, delegate, -amount);
});
