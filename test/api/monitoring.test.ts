import { expect, it } from 'vitest';
import { readStatus, writeStatus } from '../../src/store/status.js';
import { sharedWorld } from './world.js';

const world = sharedWorld({ days: 1, epochsPerDay: 5 });

function report(change: object) {
  return world.database.write(async (session) =>
    writeStatus(session, { ...(await readStatus(session))!, ...change }),
  );
}

async function readiness() {
  const response = await fetch(`${world.api.url}/ready`);
  return { status: response.status, ...((await response.json()) as object) };
}

it('is ready only while it follows the chain, and says how far behind it is', async () => {
  const { tip } = world.scenario.chain;
  await report({ secondsSinceContact: 0 });
  expect(await readiness()).toMatchObject({ status: 200, state: 'live', indexedBlock: tip, lagBlocks: 0 });

  await report({ secondsSinceContact: 0, chainHead: tip + 500 });
  expect(await readiness()).toMatchObject({ status: 503, state: 'catching-up', lagBlocks: 500 });
  expect(await world.api.query('{ network { indexState isReady lagBlocks } }')).toEqual({
    network: { indexState: 'CATCHING_UP', isReady: false, lagBlocks: 500 },
  });

  await report({ secondsSinceContact: 600, failure: 'rpc.internal.example is down' });
  const stale = await readiness();
  expect(stale).toMatchObject({ status: 503, state: 'stale', isIndexerFailing: true });
  expect(JSON.stringify(stale)).not.toContain('example');
});

it('reports lag, RPC calls and errors, reorganisations and query times', async () => {
  await report({
    chainHead: world.scenario.chain.tip + 7,
    rpcStats: { calls: { eth_getLogs: 9 }, errors: { timeout: 2 } },
  });
  const queries = await world.api.metric('loomdex_query_duration_seconds_count');
  await world.api.request('{ days(first: 1001) { id } }');
  const expected = {
    loomdex_lag_blocks: 7,
    'loomdex_rpc_calls_total{method="eth_getLogs"}': 9,
    'loomdex_rpc_errors_total{kind="timeout"}': 2,
    loomdex_reorganisations_total: 0,
    loomdex_query_duration_seconds_count: queries + 1,
    'loomdex_request_errors_total{code="BAD_USER_INPUT",limit=""}': 1,
  };
  for (const [name, value] of Object.entries(expected))
    expect(await world.api.metric(name), name).toBe(value);
});
