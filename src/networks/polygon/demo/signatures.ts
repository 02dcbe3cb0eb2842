import { createRequire } from 'node:module';
import { concat, getBytes, hexlify, keccak256 } from 'ethers';
import { word } from '../../../simulator/event-encoder.js';
import type { Random } from '../../../simulator/random.js';

const secp256k1 = createRequire(import.meta.url)('secp256k1') as {
  publicKeyCreate(secret: Uint8Array, compressed: boolean): Uint8Array;
  ecdsaSign(hash: Uint8Array, secret: Uint8Array): { signature: Uint8Array; recid: number };
};

export interface Key {
  readonly secret: Uint8Array;
  /** Its 64 bytes, as the events give them. */
  readonly publicKey: string;
  readonly address: string;
}

export function newKey(random: Random): Key {
  const secret = getBytes(random.hex(32));
  const publicKey = hexlify(secp256k1.publicKeyCreate(secret, false).subarray(1));
  return { secret, publicKey, address: `0x${keccak256(publicKey).slice(-40)}` };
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
  const hash = getBytes(keccak256(concat(['0x01', `0x${data}`])));
  const signatures = keys.map(({ secret }) => {
    const { signature, recid } = secp256k1.ecdsaSign(hash, secret);
    return Buffer.from(signature).toString('hex') + word(27 + recid);
  });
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
