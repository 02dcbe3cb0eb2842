// How the floor and Envio find a checkpoint's signers: with libsecp256k1, and each key hashed once, as loomdex does.
import { keccak256 } from 'ethers/crypto';
import secp256k1 from 'secp256k1/bindings.js';

const SUBMIT_CHECKPOINT = '4e43e495';
const addresses = new Map();

export function signersOf(input) {
  const start = input.indexOf(SUBMIT_CHECKPOINT);
  if (start < 0) return [];
  const args = Buffer.from(input.slice(start + SUBMIT_CHECKPOINT.length), 'hex');
  const numberAt = (at) => args.readUInt32BE(at + 28);
  const [data, list] = [numberAt(0), numberAt(32)];
  const signed = Buffer.concat([Buffer.of(1), args.subarray(data + 32, data + 32 + numberAt(data))]);
  const hash = Buffer.from(keccak256(signed).slice(2), 'hex');
  const key = Buffer.alloc(65);
  return Array.from({ length: numberAt(list) }, (_, index) => {
    const at = list + 32 + 96 * index;
    secp256k1.ecdsaRecover(args.subarray(at, at + 64), args[at + 95] % 27, hash, false, key);
    const text = key.toString('latin1');
    if (!addresses.has(text)) addresses.set(text, `0x${keccak256(key.subarray(1)).slice(-40)}`);
    return addresses.get(text);
  });
}
