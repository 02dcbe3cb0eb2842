import { StakingInfo } from '../../abi/polygon/staking-info.js';
import type { Log } from '../../src/sdk/index.js';
import type { Store } from './schema.js';

export interface Delegation {
  readonly validatorId: bigint;
  readonly user: string;
  readonly amount: bigint;
  /** The older events have none. */
  readonly nonce?: bigint;
}

export function ownKey(validatorId: number): string {
  return String(validatorId);
}

export function delegatorKey({ validatorId, user, nonce }: Delegation): string {
  return [validatorId, user, nonce].join('-');
}

export function waitFrom({ state }: Store, fromEpoch: bigint): { fromEpoch: bigint; endsAtEpoch: bigint } {
  return { fromEpoch, endsAtEpoch: fromEpoch + state.withdrawalDelay };
}

/** ShareBurned and then DelegatorUnstaked in one transaction move a stake to another validator: nothing unbonds. */
export function isMove(
  store: Store,
  log: Log,
  event: 'ShareBurned' | 'DelegatorUnstaked',
  args: Delegation,
): boolean {
  const isBurn = event === 'ShareBurned';
  return store.batch.some((other) => {
    if (other.transactionHash !== log.transactionHash || other.logIndex > log.logIndex !== isBurn)
      return false;
    const pair = store.decode(other, StakingInfo, isBurn ? 'DelegatorUnstaked' : 'ShareBurned');
    return pair?.validatorId === args.validatorId && pair.user === args.user && pair.amount === args.amount;
  });
}
