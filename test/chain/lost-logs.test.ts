import { describe, expect, it } from 'vitest';
import { rangeLogsRequest } from '../../src/chain/requests.js';
import { Random } from '../../src/simulator/random.js';
import type { Call } from '../../src/simulator/rpc/json-rpc.js';
import { connect, error, numbers, scriptedServer } from '../rpc/scripted-server.js';
import {
  busyChain,
  chainWith,
  isRangeQuery,
  open,
  QUERY,
  resultOf,
  serve,
  told,
  truth,
} from './simulated.js';

const NOISE = { status: 200, code: -32503, message: 'No upstream could serve this call just now.' };
const ZERO_BLOOM = `0x${'00'.repeat(256)}`;

/** A node whose blooms are all zero, and which passes the logs of the queries that `applies` picks through `spoil`. */
function losing(chain, spoil, applies = isRangeQuery) {
  return (call: Call) => {
    if (call.method === 'eth_getBlockByNumber')
      return { result: { ...resultOf(chain, call), logsBloom: ZERO_BLOOM } };
    return applies(call) ? { result: spoil(resultOf(chain, call), call.params[0]) } : undefined;
  };
}

describe('passing errors in unknown words', () => {
  it.each([1, 2, 3])('teach no limit, seed %i', async (seed) => {
    const [simulated, random] = [busyChain(200), new Random(seed)];
    // Three refusals in a row do teach a limit, so a query that was refused is served before another is.
    let refused: string | undefined;
    function intercept(call: Call) {
      const key = JSON.stringify(call.params);
      if (isRangeQuery(call) && refused) {
        if (key === refused) refused = undefined;
        return undefined;
      }
      if (!random.chance(0.05)) return undefined;
      if (isRangeQuery(call)) refused = key;
      return NOISE;
    }
    const { read, rpc, endpoint } = await open(simulated, { intercept }, { chunkBlocks: 25 });
    const ranges = await read();
    expect(told(ranges)).toEqual(truth(simulated));
    expect(ranges).toHaveLength(40);
    expect(rpc.stats().errors.unknown).toBeGreaterThan(5);
    expect(rpc.limits()).toEqual({ [endpoint.url]: {} });
  });

  it.each([
    ['unknown words', NOISE.message, 1],
    ['time-outs', 'request timed out', 4],
  ])('teach none when they strike a whole batch of queries: %s', async (_, message, times) => {
    let failures = 0;
    const server = await scriptedServer(({ calls }, count) => ({
      body:
        count > 1 && failures++ < times ? error(null, message) : calls.map(({ id }) => ({ id, result: [] })),
    }));
    const rpc = await connect(server.url);
    const queries = numbers(8).map((n) => rangeLogsRequest(QUERY, 100 * n, 100 * n + 99));
    for (let round = 0; round < 2; round++) await rpc.all(queries);
    expect(rpc.limits()).toEqual({ [server.url]: {} });
  });

  it('teach one if they repeat for wide ranges alone', async () => {
    const simulated = chainWith([700], 4_000);
    const isWide = ({ params: [filter] }) => filter.toBlock - filter.fromBlock >= 500;
    const intercept = (call) => (isRangeQuery(call) && isWide(call) ? NOISE : undefined);
    const { read, rpc } = await open(simulated, { intercept });
    expect(told(await read({ head: 99_999 }))).toEqual(truth(simulated));
    expect(rpc.rangeLimits().provenBlocks).toBe(500);
  });
});

describe.each([
  ['oldest', (logs) => logs.slice(0, 100)],
  ['newest', (logs) => logs.slice(-100)],
])('an endpoint that keeps only the %s logs of a reply, and has zero blooms', (_, cap) => {
  it.each([0, 86_400])('loses none of blocks that are %i seconds old', async (seconds) => {
    const simulated = busyChain(150);
    simulated.skip(3_000, { seconds });
    const { chain, read } = await open(simulated, { intercept: losing(simulated, cap) });
    await chain.head();
    expect(told(await read({ to: 750 }))).toEqual(truth(simulated, 1, 750));
  });
});

it('loses no log of a short range to a low cap, behind zero blooms', async () => {
  const simulated = busyChain(8);
  const { chain, read } = await open(simulated, { intercept: losing(simulated, (logs) => logs.slice(-12)) });
  await chain.head();
  expect(told(await read())).toEqual(truth(simulated, 1, simulated.head));
});

describe('distrusted blocks', () => {
  const simulated = chainWith([100, 300, 500], 5_000);
  const whole = truth(simulated, 1, 600);
  const hole = (logs) => logs.filter((log) => Number(log.blockNumber) !== 300);
  const holeIfWide = (logs, { fromBlock, toBlock }) => (toBlock - fromBlock > 50 ? hole(logs) : logs);

  it.each([
    ['narrow', holeIfWide],
    ['by-hash', hole],
  ] as const)('are read with care (%s) until they are trusted again', async (care, spoil) => {
    const { chain, read } = await open(simulated, { intercept: losing(simulated, spoil) });
    const undo = chain.distrust({ from: 250, to: 350 }, care);
    expect(told(await read({ to: 600 }))).toEqual(whole);
    undo();
    expect(told(await read({ to: 600 })).logs).toHaveLength(2);
  });

  it.each(['narrow', 'by-hash'] as const)('are read from every URL (%s)', async (care) => {
    const intercept = losing(simulated, hole, ({ method }) => method === 'eth_getLogs');
    const urls = [(await serve(simulated, { intercept })).url, (await serve(simulated)).url];
    const { chain, read } = await open(simulated, {}, { urls });
    chain.distrust({ from: 250, to: 350 }, care);
    expect(told(await read({ to: 600 }))).toEqual(whole);
  });
});

it('reads a block by its hash if its bloom shows a log that range queries keep leaving out', async () => {
  const simulated = chainWith([10], 20);
  const { read } = await open(simulated, {
    intercept: (call) => (isRangeQuery(call) ? { result: [] } : undefined),
  });
  expect(told(await read())).toEqual(truth(simulated));
});
