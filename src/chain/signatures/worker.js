// A thread of the recovery pool. It is JavaScript because Node starts it from the sources too, as the tests do.
import { createRequire } from 'node:module';
import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';

/**
 * Writes the 65 bytes of the public key to `key`. Leaves them alone, or throws, if there is none.
 * @typedef {(hash: Uint8Array, signature: Uint8Array, parity: 0 | 1, key: Uint8Array) => void} Recover
 */

/** @returns {Promise<{ recover: Recover, whyNotNative: string | null }>} */
async function loadLibrary() {
  try {
    // The package's main entry would fall back, without a word, to JavaScript that is many times slower.
    const native = createRequire(import.meta.url)('secp256k1/bindings.js');
    return {
      recover: (hash, signature, parity, key) => native.ecdsaRecover(signature, parity, hash, false, key),
      whyNotNative: null,
    };
  } catch (error) {
    const wasm = await import('tiny-secp256k1');
    return {
      recover: (hash, signature, parity, key) => key.set(wasm.recover(hash, signature, parity, false) ?? []),
      whyNotNative: String(error).replace(/\n.*/s, ''),
    };
  }
}

// These threads work ahead on every core, and must not hold up commits and queries. Only Linux has a priority for each thread.
if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + 10));

const { recover, whyNotNative } = await loadLibrary();

parentPort?.on('message', (/** @type {import('./pool.js').Task} */ { hash, signatures }) => {
  const keys = new Uint8Array(signatures.length);
  for (let at = 0; at < signatures.length; at += 65) {
    const v = signatures[at + 64];
    if (v !== 27 && v !== 28) continue;
    try {
      recover(hash, signatures.subarray(at, at + 64), v === 27 ? 0 : 1, keys.subarray(at, at + 65));
    } catch {
      // Both libraries throw for a signature that has no key. Its bytes stay zero.
    }
  }
  parentPort?.postMessage({ keys, whyNotNative }, [keys.buffer]);
});
