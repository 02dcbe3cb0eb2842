import { hash } from 'node:crypto';

import { keccak256 } from 'ethers/crypto';
import { getBytes, hexlify, toBeArray } from 'ethers/utils';

import type { Encoding } from './encodings.js';
import type { Key, Validator, Vault } from './types.js';

type PowerLeaf = Encoding['powerLeaf'];

/** The height of each tree. */
const DEPTH = { key: 1, vault: 2, validator: 3, keys: 7, vaults: 10, validators: 20 };
const LEAF_BYTES = 32;

function leaf(bytes: Uint8Array, offset = 0): Uint8Array {
  const padded = new Uint8Array(LEAF_BYTES);
  padded.set(bytes, offset);
  return padded;
}

/** Big-endian with no leading zero byte, so that zero has no bytes at all. */
function shortest(value: bigint | number): Uint8Array {
  return BigInt(value) === 0n ? new Uint8Array() : toBeArray(value);
}

function integerLeaf(value: bigint | number): Uint8Array {
  return leaf(shortest(value).reverse());
}

/** A trimmed zero gives no leaf, and the fields after it move up. */
function powerLeaves(power: bigint, form: PowerLeaf): Uint8Array[] {
  const bytes = shortest(power);
  if (form === 'fixed') return [leaf(bytes, LEAF_BYTES - bytes.length)];
  return power === 0n ? [] : [leaf(bytes)];
}

function parent(left: Uint8Array, right: Uint8Array): Uint8Array {
  return hash('sha256', Buffer.concat([left, right]), 'buffer');
}

const emptyRoots = [integerLeaf(0)];

function emptyRoot(depth: number): Uint8Array {
  return (emptyRoots[depth] ??= parent(emptyRoot(depth - 1), emptyRoot(depth - 1)));
}

function treeRoot(leaves: readonly Uint8Array[], depth: number): Uint8Array {
  if (leaves.length === 0 || depth === 0) return leaves[0] ?? emptyRoot(depth);
  const half = 2 ** (depth - 1);
  return parent(treeRoot(leaves.slice(0, half), depth - 1), treeRoot(leaves.slice(half), depth - 1));
}

function listRoot(items: readonly Uint8Array[], depth: number): Uint8Array {
  return parent(treeRoot(items, depth), integerLeaf(items.length));
}

/** A key as the tree holds it. */
type HashedKey = Pick<Key, 'tag'> & { readonly hash: string };

function keyRoot(key: HashedKey): Uint8Array {
  return treeRoot([integerLeaf(key.tag), getBytes(key.hash)], DEPTH.key);
}

function vaultRoot({ chainId, address, votingPower }: Vault, form: PowerLeaf): Uint8Array {
  return treeRoot(
    [integerLeaf(chainId), leaf(getBytes(address)), ...powerLeaves(votingPower, form)],
    DEPTH.vault,
  );
}

export function validatorRoot(
  { operator, votingPower, isActive, vaults }: Omit<Validator, 'keys'>,
  keys: readonly HashedKey[],
  form: PowerLeaf,
): Uint8Array {
  const vaultRoots = vaults.map((vault) => vaultRoot(vault, form));
  const fields = [
    leaf(getBytes(operator)),
    ...powerLeaves(votingPower, form),
    integerLeaf(Number(isActive)),
    listRoot(keys.map(keyRoot), DEPTH.keys),
    listRoot(vaultRoots, DEPTH.vaults),
  ];
  return treeRoot(fields, DEPTH.validator);
}

/** The SSZ hash tree root of a whole set, inactive validators included. */
export function setRoot(validators: readonly Validator[], form: PowerLeaf): string {
  const roots = validators.map((validator) => {
    const keys = validator.keys.map(({ tag, payload }) => ({ tag, hash: keccak256(payload) }));
    return validatorRoot(validator, keys, form);
  });
  return hexlify(listRoot(roots, DEPTH.validators));
}
