import { bn254 } from '@noble/curves/bn254.js';
import { keccak256 } from 'ethers/crypto';
import { id } from 'ethers/hash';

const { Fr } = bn254.fields;
const ROUNDS = 110;

function roundConstants(): bigint[] {
  let hash = id('seed');
  return Array.from({ length: ROUNDS }, () => Fr.create(BigInt((hash = keccak256(hash)))));
}

let constants: readonly bigint[] | undefined;

function absorb(state: bigint, word: bigint): bigint {
  constants ??= roundConstants();
  const encrypted = constants.reduce((value, constant) => Fr.create((value + state + constant) ** 5n), word);
  return Fr.create(encrypted + 2n * state + word);
}

/** The MiMC hash over BN254's scalar field, with the constants of the relay's ZK circuit. */
export function mimc(words: readonly bigint[]): bigint {
  return words.reduce(absorb, 0n);
}
