import { EventsHub } from '../../abi/polygon/events-hub.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { delegatorKey, isMove, waitFrom } from './unbondings.js';

/** A delegator has one such unbonding with each validator. A second burn adds to it, and starts it again. */
export const onShareBurned = handler(StakingInfo, 'ShareBurned', ({ args, log }, store) => {
  const { validatorId: node, user: holder } = args;
  store.nodes.addDelegatedStake(node, -args.amount);
  if (isMove(store, log, 'ShareBurned', args)) return;
  const key = delegatorKey(args);
  const amount = args.amount + (store.unbondings.get(key)?.amount ?? 0n);
  store.unbondings.start(key, { node, holder, amount, ...waitFrom(store, store.state.currentEpoch) });
});

export const onShareBurnedWithId = handler(EventsHub, 'ShareBurnedWithId', ({ args }, store) => {
  const { validatorId: node, user: holder, amount } = args;
  store.nodes.addDelegatedStake(node, -amount);
  store.unbondings.start(delegatorKey(args), {
    node,
    holder,
    amount,
    ...waitFrom(store, store.state.currentEpoch),
  });
});
