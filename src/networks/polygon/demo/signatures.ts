import { createECDH } from 'node:crypto';
import { invert } from '@noble/curves/abstract/modular.js';
import { N } from 'ethers/constants';
import { keccak256 } from 'ethers/crypto';
import { word } from '../../../simulator/event-encoder.js';
import type { Random } from '../../../simulator/random.js';

export interface Key {
  /** Its 64 bytes, as the events give them. */
  readonly publicKey: string;
  readonly address: string;
  /** Gives r, s and v, as three words. */
  sign(hash: bigint): string;
}

/**
 * A key that signs with its own secret as the nonce. That is valid ECDSA and takes one multiplication, where a library
 * would spend most of a demo's first minute on signing. It gives the secret away, so it is for simulated keys only.
 */
export function newKey(random: Random): Key {
  const secret = random.hex(32);
  const curve = createECDH('secp256k1');
  curve.setPrivateKey(secret.slice(2), 'hex');
  const publicKey = `0x${curve.getPublicKey('hex').slice(2)}`;
  const [r, parity] = [BigInt(publicKey.slice(0, 66)), Number(BigInt(publicKey) & 1n)];
  const inverse = invert(BigInt(secret), N);
  return {
    publicKey,
    address: `0x${keccak256(publicKey).slice(-40)}`,
    sign(hash) {
      const s = (hash * inverse + r) % N;
      return word(r) + (2n * s < N ? word(s) + word(27 + parity) : word(N - s) + word(28 - parity));
    },
  };
}

export const byAddress = (a: Key, b: Key): number =>
  a.address < b.address ? -1 : Number(a.address > b.address);

export interface Header {
  readonly proposer: string;
  readonly start: number;
  readonly end: number;
  readonly root: string;
}

const SUBMIT_CHECKPOINT = '0x4e43e495';
const FORWARD = '0xc28e83fd';
const BOR_CHAIN_ID = 137;

/** The input of `submitCheckpoint(bytes data, uint256[3][] sigs)`, signed by these keys in this order. */
export function checkpointInput({ proposer, start, end, root }: Header, keys: readonly Key[]): string {
  const data = [proposer, start, end, root, keccak256(root), BOR_CHAIN_ID].map(word).join('');
  const hash = BigInt(keccak256(`0x01${data}`));
  const signatures = keys.map((key) => key.sign(hash));
  const length = data.length / 2;
  return (
    SUBMIT_CHECKPOINT +
    word(64) +
    word(96 + length) +
    word(length) +
    data +
    word(keys.length) +
    signatures.join('')
  );
}

/** The input of `forward(address to, bytes call)`. */
export function forwardedInput(to: string, call: string): string {
  return FORWARD + word(to) + word(64) + word(call.length / 2 - 1) + call.slice(2) + '0'.repeat(56);
}
