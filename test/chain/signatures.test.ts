import { computeAddress, id, N, SigningKey } from 'ethers';
import { describe, expect, it } from 'vitest';
import { RecoveryPool } from '../../src/chain/signatures/pool.js';
import { recoverSigners } from '../../src/chain/signatures/recover.js';

const keys = [1, 2, 3, 4, 5].map((n) => new SigningKey(id(`key ${n}`)));
const signers = keys.map((key) => computeAddress(key).toLowerCase());
const signaturesOf = (hash: string) =>
  keys.map((key) => key.sign(hash)).map(({ r, s, v }) => ({ r: BigInt(r), s: BigInt(s), v }));

const fallbacks: string[] = [];
const withoutAddons = new RecoveryPool({
  maxThreads: 2,
  execArgv: ['--no-addons'],
  onFallback: (reason) => fallbacks.push(reason),
});

describe.each([
  ['the shared pool', undefined],
  ['WebAssembly', withoutAddons],
])('recovery with %s', (_name, pool) => {
  it('gives each of many calls at once its own signers', async () => {
    const hash = id('message');
    const signatures = signaturesOf(hash);
    const calls = Array.from({ length: 150 }, (_, n) => n % 6);
    const found = await Promise.all(calls.map((skip) => recoverSigners(hash, signatures.slice(skip), pool)));
    expect(found).toEqual(calls.map((skip) => signers.slice(skip)));
  });

  it('gives null for a signature that has no signer, and accepts a high s', async () => {
    const hash = id('another message');
    const good = signaturesOf(hash)[0]!;
    const changes = [
      ...[0n, 5n, N, -1n, 1n << 256n].map((r) => ({ r })),
      ...[0n, N].map((s) => ({ s })),
      ...[0, 29, 27 + 256].map((v) => ({ v })),
    ];
    const high = { r: good.r, s: N - good.s, v: 55 - good.v };
    const signatures = [...changes.map((change) => ({ ...good, ...change })), high, good];
    expect(await recoverSigners(hash, signatures, pool)).toEqual([
      ...changes.map(() => null),
      signers[0],
      signers[0],
    ]);
  });
});

it('says once that it uses WebAssembly', async () => {
  const hash = id('message');
  await Promise.all([1, 2, 3].map(() => recoverSigners(hash, signaturesOf(hash), withoutAddons)));
  expect(fallbacks).toEqual([expect.stringContaining('addon')]);
});

it('refuses a hash of another length', async () => {
  await expect(recoverSigners('0x1234', [])).rejects.toThrow('32 bytes, not 2');
});
