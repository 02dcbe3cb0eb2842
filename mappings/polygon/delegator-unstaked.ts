import { EventsHub } from '../../abi/polygon/events-hub.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler, type Store } from './schema.js';
import { type Delegation, delegatorKey, isMove } from './unbondings.js';

function returnStake({ unbondings, payouts }: Store, claim: Delegation): void {
  unbondings.claim(delegatorKey(claim));
  payouts.add({
    kind: 'DELEGATOR_STAKE_RETURN',
    node: claim.validatorId,
    recipient: claim.user,
    amount: claim.amount,
  });
}

export const onDelegatorUnstaked = handler(StakingInfo, 'DelegatorUnstaked', ({ args, log }, store) => {
  if (!isMove(store, log, 'DelegatorUnstaked', args)) returnStake(store, args);
});

export const onDelegatorUnstakeWithId = handler(EventsHub, 'DelegatorUnstakeWithId', ({ args }, store) =>
  returnStake(store, args),
);
