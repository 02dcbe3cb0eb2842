import { id } from 'ethers/hash';
import { toBeHex } from 'ethers/utils';

import { type G1, isBn254Tag, packed, pointOf, sumOfPoints } from './bn254.js';
import { hashOfWords } from './header.js';
import { mimc } from './mimc.js';
import { ascending, GO_INSERTION_SORT_LIMIT, insertionSorted } from './order.js';
import type { ExtraDatum, Validator } from './types.js';

/** The driver's `verificationType` for each verifier. */
export const VERIFICATION_TYPES = { ZK: 0, SIMPLE: 1 } as const;

type Signer = G1 & { readonly votingPower: bigint };
type Formula = (signers: readonly Signer[]) => bigint | null;

function keccakOfSet(signers: readonly Signer[]): bigint {
  const pairs = signers.map((signer) => [packed(signer), signer.votingPower] as const);
  return BigInt(hashOfWords([pairs.length, ...pairs.sort(([a], [b]) => ascending(a, b)).flat()]));
}

function limbs(coordinate: bigint): bigint[] {
  return [0n, 64n, 128n, 192n].map((shift) => BigInt.asUintN(64, coordinate >> shift));
}

/** The node's comparison is not a total order, so only a short list has a known order. */
function mimcOfSet(signers: readonly Signer[]): bigint | null {
  if (signers.length > GO_INSERTION_SORT_LIMIT) return null;
  const sorted = insertionSorted(signers, (a, b) => a.x < b.x || a.y < b.y);
  return mimc(sorted.flatMap(({ x, y, votingPower }) => [...limbs(x), ...limbs(y), votingPower]));
}

/** The entries that each verifier needs for every required BN254 tag, by name. */
const TAGGED_ENTRIES: Readonly<Record<number, Readonly<Record<string, Formula>>>> = {
  [VERIFICATION_TYPES.SIMPLE]: {
    validatorSetHashKeccak256: keccakOfSet,
    aggPublicKeyG1: (signers) => packed(sumOfPoints(signers)),
  },
  [VERIFICATION_TYPES.ZK]: { validatorSetHashMimc: mimcOfSet },
};

/** The validators' keys of a tag. Null if nobody has one, or if one is not a point of the curve. */
function signersOf(validators: readonly Validator[], tag: number): Signer[] | null {
  const signers: Signer[] = [];
  for (const { keys, votingPower } of validators) {
    const key = keys.find((candidate) => candidate.tag === tag);
    if (!key) continue;
    const point = pointOf(key.payload);
    if (!point) return null;
    signers.push({ ...point, votingPower });
  }
  return signers.length > 0 ? signers : null;
}

function entry(key: readonly (number | string)[], value: bigint | null): ExtraDatum {
  return { key: hashOfWords(key), value: value === null ? null : toBeHex(value, 32) };
}

/** What is committed beside a header for a verifier, by key. Null if the verifier is not a known one. */
export function extraData(
  validators: readonly Validator[],
  requiredKeyTags: readonly number[],
  verificationType: number,
): ExtraDatum[] | null {
  const formulas = TAGGED_ENTRIES[verificationType];
  if (!formulas) return null;
  const active = validators.filter(({ isActive }) => isActive);
  const entries = requiredKeyTags.filter(isBn254Tag).flatMap((tag) => {
    const signers = signersOf(active, tag);
    return Object.entries(formulas).map(([name, formula]) =>
      entry([verificationType, id('keyTag.'), tag, id(name)], signers && formula(signers)),
    );
  });
  if (verificationType === VERIFICATION_TYPES.ZK) {
    entries.push(entry([verificationType, id('totalActiveValidators')], BigInt(active.length)));
  }
  return entries.sort((a, b) => ascending(a.key, b.key));
}
