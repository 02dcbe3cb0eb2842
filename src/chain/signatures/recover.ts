import { availableParallelism } from 'node:os';
import { getBytes, keccak256 } from 'ethers';
import { LRUCache } from 'lru-cache';
import { RecoveryPool } from './pool.js';

export interface Signature {
  readonly r: bigint;
  readonly s: bigint;
  /** 27 or 28. */
  readonly v: number;
}

/** Of a packed signature, and of an uncompressed public key. */
const BYTES = 65;
const WORD_LIMIT = 1n << 256n;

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

const isWord = (value: bigint): boolean => value >= 0n && value < WORD_LIMIT;
const word = (value: bigint): string => value.toString(16).padStart(64, '0');

/** A signature that does not fit is left as zeros, from which no key is recovered. */
function pack(signatures: readonly Signature[]): Uint8Array {
  const packed = Buffer.alloc(signatures.length * BYTES);
  signatures.forEach(({ r, s, v }, index) => {
    if (!isWord(r) || !isWord(s) || (v !== 27 && v !== 28)) return;
    packed.write(word(r) + word(s) + v.toString(16), index * BYTES, 'hex');
  });
  return packed;
}

/**
 * The lower-case address that made each signature of a 32-byte hash, or null where none did. Like the EVM's
 * `ecrecover`, it accepts a high `s`. One call runs on one thread, so make many at once to use every core.
 */
export async function recoverSigners(
  hash: string,
  signatures: readonly Signature[],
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
