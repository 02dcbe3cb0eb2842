import { keccak256 } from 'ethers/crypto';
import { dataSlice } from 'ethers/utils';
import type { Key, Operator, Validator } from './rules/types.js';
import { sumOfPower } from './rules/validators.js';
import type { RelayStore } from './schema.js';

const ECDSA_TYPE = 1;

/** An ECDSA key is an address already. Any other gets one as Ethereum's keys do: the end of its hash. */
function signerIdOf({ tag, payload }: Key): string {
  return dataSlice(tag >> 4 === ECDSA_TYPE ? payload : keccak256(payload), -20);
}

function updateNodes(
  { nodes }: RelayStore,
  operators: readonly Operator[],
  members: readonly Validator[],
): void {
  const active = new Set(members.filter(({ isActive }) => isActive).map(({ operator }) => operator));
  const powers = new Map(operators.map(({ address, vaults }) => [address, sumOfPower(vaults)]));
  for (const { address } of operators) if (!nodes.get(address)) nodes.add(address, { mintedAt: null });
  for (const { id } of nodes.all()) {
    nodes.update(id, {
      status: active.has(id) ? 'ACTIVE' : 'INACTIVE',
      delegatedStake: powers.get(id) ?? 0n,
    });
  }
}

function updateSigners({ signers }: RelayStore, operators: readonly Operator[]): void {
  const held = new Map(
    operators.flatMap(({ address, keys }) =>
      keys.map((key) => [signerIdOf(key), { nodeId: address, keyTag: key.tag, key: key.payload }] as const),
    ),
  );
  for (const [id, key] of held) signers.set(id, { ...key, isAuthorized: true });
  for (const { id, nodeId, key, keyTag } of signers.all()) {
    if (key !== null && !held.has(id)) signers.set(id, { nodeId, key, keyTag, isAuthorized: false });
  }
}

/** The contracts log no change of stake, so nodes and signers are as the newest set found them. */
export function updateOperators(
  store: RelayStore,
  operators: readonly Operator[],
  members: readonly Validator[],
): void {
  updateNodes(store, operators, members);
  updateSigners(store, operators);
}
