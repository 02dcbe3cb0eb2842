import { availableParallelism } from 'node:os';
import { keccak256 } from 'ethers/crypto';
import { getBytes } from 'ethers/utils';
import { LRUCache } from 'lru-cache';
import { RecoveryPool } from './pool.js';

/** Of a packed signature, and of an uncompressed public key. */
const BYTES = 65;

const sharedPool = new RecoveryPool({
  maxThreads: availableParallelism(),
  execArgv: [],
  onFallback: (reason) =>
    process.emitWarning(
      `Signatures are recovered with WebAssembly, which is slower, because the native secp256k1 library did not load (${reason}). ` +
        'To use it, install a C++ compiler and Python, then run `npm rebuild secp256k1`.',
    ),
});

/** Hashing a public key costs about as much as recovering it, and the same few keys sign again and again. */
const addresses = new LRUCache<string, string>({
  max: 4096,
  memoMethod: (key) => `0x${keccak256(Buffer.from(key, 'latin1')).slice(-40)}`,
});

/** A signature of another length is left as zeros, from which no key is recovered. */
function pack(signatures: readonly string[]): Uint8Array {
  const packed = Buffer.alloc(signatures.length * BYTES);
  signatures.forEach((signature, index) => {
    if (signature.length === 2 + 2 * BYTES) packed.write(signature.slice(2), index * BYTES, 'hex');
  });
  return packed;
}

/**
 * The lower-case address that made each signature of a 32-byte hash, or null where none did. A signature is 65 bytes
 * of hex: r, s, and a v of 27 or 28. Like the EVM's `ecrecover`, it accepts a high `s`. One call runs on one thread,
 * so make many at once to use every core.
 */
export async function recoverSigners(
  hash: string,
  signatures: readonly string[],
  pool: RecoveryPool = sharedPool,
): Promise<(string | null)[]> {
  const digest = getBytes(hash);
  if (digest.length !== 32) throw new RangeError(`A signed hash has 32 bytes, not ${digest.length}.`);
  if (signatures.length === 0) return [];
  const keys = Buffer.from((await pool.recover({ hash: digest, signatures: pack(signatures) })).buffer);
  return signatures.map((_, index) => {
    const at = index * BYTES;
    return keys[at] === 0 ? null : addresses.memo(keys.toString('latin1', at + 1, at + BYTES));
  });
}
