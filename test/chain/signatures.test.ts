import { computeAddress, concat, id, MaxUint256, N, SigningKey, toBeHex } from 'ethers';
import { describe, expect, it } from 'vitest';
import { RecoveryPool } from '../../src/chain/signatures/pool.js';
import { recoverSigners } from '../../src/chain/signatures/recover.js';

const keys = [1, 2, 3, 4, 5].map((n) => new SigningKey(id(`key ${n}`)));
const signers = keys.map((key) => computeAddress(key).toLowerCase());
const signaturesOf = (hash: string) => keys.map((key) => key.sign(hash).serialized);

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
    const good = keys[0]!.sign(hash);
    const changed = ({ r = BigInt(good.r), s = BigInt(good.s), v = Number(good.v) }) =>
      concat([toBeHex(r, 32), toBeHex(s, 32), toBeHex(v, 1)]);
    const bad = [
      ...[0n, 5n, N, MaxUint256].map((r) => changed({ r })),
      ...[0n, N].map((s) => changed({ s })),
      ...[0, 29].map((v) => changed({ v })),
      ...['0x', good.compactSerialized, `${good.serialized}00`, `0x${'z'.repeat(130)}`],
    ];
    const high = changed({ s: N - BigInt(good.s), v: 55 - good.v });
    expect(await recoverSigners(hash, [...bad, high, good.serialized], pool)).toEqual([
      ...bad.map(() => null),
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
