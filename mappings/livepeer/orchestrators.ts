// Keeps each orchestrator's Node in step with its Delegate.
import type { Log } from '../../src/sdk/index.js';
import { type Delegate, NEW_DELEGATE, NOBODY, ownStakeOf } from './delegate.js';
import { delegateBefore } from './late-start/rewind.js';
import type { Store } from './schema.js';

const MILLIONTHS_IN_BPS = 100;

function statusOf(
  { unbondings }: Store,
  address: string,
  { isInPool, bonded }: Delegate,
): 'ACTIVE' | 'INACTIVE' | 'UNBONDING' | 'WITHDRAWN' {
  if (isInPool) return 'ACTIVE';
  if (bonded > 0n) return 'INACTIVE';
  return unbondings.open().some(({ isOwn, nodeId }) => isOwn && nodeId === address)
    ? 'UNBONDING'
    : 'WITHDRAWN';
}

export function saveDelegate(store: Store, address: string, delegate: Delegate): void {
  store.entities.Delegate.set(address, delegate);
  if (!store.nodes.get(address)) return;
  const { totalStake, rewardCut, feeShare, lastRewardRound, rewardCaller } = delegate;
  const stake = ownStakeOf(delegate);
  store.nodes.update(address, {
    ...{ totalStake, rewardCut, feeShare, lastRewardRound, stake },
    // The contract's rounding can leave an orchestrator with no delegators a few wei above its total.
    delegatedStake: totalStake > stake ? totalStake - stake : 0n,
    commissionBps: rewardCut === null ? null : Math.round(rewardCut / MILLIONTHS_IN_BPS),
    validatorAddress: rewardCaller === NOBODY ? address : rewardCaller,
    status: statusOf(store, address, delegate),
  });
}

export function addOrchestrator(store: Store, address: string, delegate: Delegate): void {
  store.nodes.add(address, { totalStake: 0n, ...(store.state.isLateStart && { mintedAt: null }) });
  saveDelegate(store, address, delegate);
  for (const signer of [address, delegate.rewardCaller ?? NOBODY]) updateSigner(store, signer);
}

/** Undefined for an address whose past a late start has not read. */
function delegateOf({ entities, state }: Store, address: string): Delegate | undefined {
  return entities.Delegate.get(address) ?? (state.isLateStart ? undefined : NEW_DELEGATE);
}

/** An address that a log shows to be an orchestrator, as it was just before that log. It is given a Node. */
export async function orchestratorOf(store: Store, address: string, log: Log): Promise<Delegate> {
  const delegate = delegateOf(store, address) ?? (await delegateBefore(store, address, log));
  if (!store.nodes.get(address)) addOrchestrator(store, address, delegate);
  return delegate;
}

/** Changes a delegate, unless the index does not know it. */
export function changeDelegate(
  store: Store,
  address: string,
  change: (delegate: Delegate) => Partial<Delegate>,
): void {
  const delegate = delegateOf(store, address);
  if (delegate) saveDelegate(store, address, { ...delegate, ...change(delegate) });
}

export function addTotalStake(store: Store, address: string, amount: bigint): void {
  if (amount !== 0n)
    changeDelegate(store, address, ({ totalStake }) => ({ totalStake: totalStake + amount }));
}

/** A reward caller can serve several orchestrators. Its Signer then names none of them. */
export function updateSigner({ nodes, signers }: Store, address: string): void {
  if (address === NOBODY) return;
  const served = nodes
    .all()
    .filter(({ id, validatorAddress }) => id === address || validatorAddress === address);
  const [first] = served;
  const nodeId = served.length > 1 ? null : (first?.id ?? signers.get(address)?.nodeId ?? null);
  signers.set(address, { nodeId, isAuthorized: first !== undefined });
}

export const lockKey = (holder: string, lockId: bigint): string => `${holder}-${lockId}`;

/** The status of an orchestrator that has resigned follows its locks. */
export function closeLock(store: Store, holder: string, lockId: bigint, how: 'claim' | 'cancel'): void {
  store.unbondings[how](lockKey(holder, lockId));
  if (store.nodes.get(holder)?.status === 'UNBONDING') changeDelegate(store, holder, () => ({}));
}
