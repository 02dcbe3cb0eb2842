// Multicall3, which makes many views one call. It has one address on nearly every chain.
import { AbiCoder } from 'ethers/abi';
import type { Reading } from '../types.js';

const MULTICALL3 = '0xca11bde05977b3631167028862be2a173976ca11';
/** aggregate3((address target, bool allowFailure, bytes callData)[]) */
const AGGREGATE3 = '0x82ad56cb';

export interface ViewCall {
  readonly to: string;
  readonly data: string;
}

export function aggregate(calls: readonly ViewCall[]): ViewCall {
  const items = calls.map(({ to, data }) => [to, true, data]);
  const encoded = AbiCoder.defaultAbiCoder().encode(['(address,bool,bytes)[]'], [items]);
  return { to: MULTICALL3, data: AGGREGATE3 + encoded.slice(2) };
}

/**
 * What each call gave, or nothing if the bytes are not Multicall3's answer. A call that failed with no reason is null:
 * it may have run out of gas for being one of many.
 */
export function readingsIn(bytes: string, count: number): (Reading<string> | null)[] | undefined {
  try {
    const [results] = AbiCoder.defaultAbiCoder().decode(['(bool,bytes)[]'], bytes).toArray(true) as [
      [boolean, string][],
    ];
    if (results.length !== count) return undefined;
    return results.map(([succeeded, value]) => {
      if (value === '0x') return succeeded ? { kind: 'none' } : null;
      return succeeded ? { kind: 'value', value } : { kind: 'none' };
    });
  } catch {
    return undefined;
  }
}
