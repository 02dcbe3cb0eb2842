import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { valueOf } from '../../src/sdk/index.js';
import type { Store, Validator } from './schema.js';

export function isDue({ activationEpoch, deactivationEpoch }: Validator, epoch: bigint): boolean {
  return activationEpoch !== null && activationEpoch <= epoch && (deactivationEpoch ?? epoch + 1n) > epoch;
}

/** The validator whose current key this is. */
export function validatorOf({ signers, nodes }: Store, key: string): Validator | undefined {
  const signer = signers.get(key);
  return signer?.isAuthorized && signer.nodeId !== null ? nodes.get(signer.nodeId) : undefined;
}

export function setKey({ signers, nodes }: Store, id: bigint | number, key: string): void {
  const { id: nodeId } = nodes.update(id, { validatorAddress: key });
  signers.set(key, { nodeId, isAuthorized: true });
}

export function revokeKey({ signers }: Store, id: bigint, key: string | null): void {
  if (key !== null) signers.set(key, { nodeId: Number(id), isAuthorized: false });
}

/** A join mints the validator's token and logs its stake, and either log may come first. */
export function joining({ nodes }: Store, id: bigint): Validator {
  return nodes.get(id) ?? nodes.add(id, { status: 'MINTED', commissionBps: 0 });
}

/**
 * After a late start, the views no longer show the key of a validator that has since claimed its stake. The contract
 * still knows whose key that was, so it is asked about those that signed and are nobody's.
 */
export async function learnKeys(
  store: Store,
  due: readonly Validator[],
  keys: readonly (string | null)[],
): Promise<void> {
  const keyless = due.filter(({ validatorAddress }) => validatorAddress === null);
  if (keyless.length === 0) return;
  for (const key of keys) {
    if (key === null || store.signers.get(key)) continue;
    const id = valueOf(await store.views.at('latest').attempt(StakeManager, 'signerToValidator', key));
    const validator = keyless.find((each) => BigInt(each.id) === id);
    if (validator) setKey(store, validator.id, key);
  }
}
