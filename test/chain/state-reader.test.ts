import { Interface, toBeHex } from 'ethers';
import { describe, expect, it } from 'vitest';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { numbers } from '../rpc/scripted-server.js';
import { address, open } from './simulated.js';

const MULTICALL3 = '0xcA11bde05977b3631167028862bE2a173976CA11'.toLowerCase();
const multicall = new Interface([
  'function aggregate3((address target, bool allowFailure, bytes callData)[] calls) returns ((bool success, bytes returnData)[])',
]);
const refusal = (message: string) => ({ status: 200, code: -32000, message });
const simulated = new SimulatedChain();
simulated.skip(100);
const pinned = { number: 90, hash: simulated.hashOf(90) };

describe.each([
  ['a hash', pinned],
  ['a number', 90],
])('views at %s', (_, at) => {
  /** The contract echoes its input, but reverts for 7 with a reason and for 8 with none. Among many, 9 runs out of gas. */
  function node(hasMulticall: boolean) {
    const inMany = (data) =>
      data == 7 ? [false, '0x01'] : data == 8 || data == 9 ? [false, '0x'] : [true, data];
    return ({ method, params: [call] }) => {
      if (method !== 'eth_call') return undefined;
      if (call.to !== MULTICALL3)
        return call.data == 7 || call.data == 8 ? refusal('execution reverted') : { result: call.data };
      if (!hasMulticall) return { result: '0x' };
      const [calls] = multicall.decodeFunctionData('aggregate3', call.data);
      return {
        result: multicall.encodeFunctionResult('aggregate3', [calls.map(({ callData }) => inMany(callData))]),
      };
    };
  }

  it.each([
    ['through Multicall3', true, 2 * 3],
    ['one by one where it is absent, which is learnt', false, 1 + 2 * 50],
  ])('are read %s', async (_, hasMulticall, calls) => {
    const { chain, endpoint } = await open(simulated, { intercept: node(hasMulticall) });
    for (let round = 0; round < 2; round++) {
      expect(await Promise.all(numbers(50).map((n) => chain.view(address(1), toBeHex(n), at)))).toEqual(
        numbers(50).map((n) =>
          n === 7 || n === 8 ? { kind: 'none' } : { kind: 'value', value: toBeHex(n) },
        ),
      );
    }
    expect(endpoint.stats.calls.eth_call).toBe(calls);
  });
});

describe('a refusal of old state', () => {
  const VALUE = { kind: 'value', value: '0x01' };
  const refusing = (words: string, isRefused) => (call) =>
    call.method !== 'eth_call' ? undefined : isRefused(call.params[1]) ? refusal(words) : { result: '0x01' };

  it.each(['state recreation l2 gas depth limit exceeded', 'cannot go back to 0x5a'])(
    'means pruned: %s',
    async (words) => {
      const { chain } = await open(simulated, { intercept: refusing(words, (tag) => tag !== 'latest') });
      expect(await chain.view(address(1), '0x', pinned)).toEqual({ kind: 'pruned' });
      expect(await chain.view(address(1), '0x', 80)).toEqual({ kind: 'pruned' });
    },
  );

  it('does not while the latest state is refused too', async () => {
    let calls = 0;
    const { chain } = await open(simulated, { intercept: refusing('oops', () => calls++ < 7) });
    expect(await chain.view(address(1), '0x', 90)).toEqual(VALUE);
  });

  it('does not if it passes', async () => {
    let calls = 0;
    const { chain } = await open(simulated, {
      intercept: refusing('oops', (tag) => tag !== 'latest' && calls++ < 6),
    });
    expect(await chain.view(address(1), '0x', 90)).toEqual(VALUE);
  });
});
