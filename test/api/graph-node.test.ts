import { expect, it } from 'vitest';
import { sql } from '../../src/postgres/sql.js';
import type { Json } from '../support/api.js';
import { ownApi, ownDatabase, sharedWorld } from './world.js';

const world = sharedWorld({ days: 2, epochsPerDay: 5 });

async function post(path: string, body: object, origin = world.api.url): Promise<Json> {
  return (await fetch(origin + path, { method: 'POST', body: JSON.stringify(body) })).json();
}

it.each([
  '/subgraphs/id/Qm1',
  '/api/0123abc/subgraphs/id/Qm1',
  '/api/subgraphs/id/Qm1',
  '/api/k/deployments/id/Qm1',
])('answers at %s', async (path) => {
  expect(await post(path, { query: '{ day(id: 1) { id } }' })).toEqual({ data: { day: { id: '1' } } });
});

it('needs the name of an operation only to pick among several', async () => {
  const ask = (query: string) => post('/graphql', { query, operationName: 'Subgraphs' });
  for (const start of ['', 'query Other'])
    expect(await ask(`${start} { day(id: 1) { id } }`)).toEqual({ data: { day: { id: '1' } } });
  expect((await ask('query A { __typename } query B { __typename }')).errors[0].message).toContain(
    'Unknown operation',
  );
});

const STATUS = {
  query: `{
    current: indexingStatusForCurrentVersion(subgraphName: "any/name") {
      subgraph synced health fatalError { message } nonFatalErrors { message }
      chains { chainHeadBlock { number } ... on EthereumIndexingStatus { latestBlock { number hash } } }
    }
    pending: indexingStatusForPendingVersion(subgraphName: "any/name") { synced }
    indexingStatuses { synced }
  }`,
};

it('reports how far indexing has come, and a failure without its words', async () => {
  const { _meta } = await world.api.query('{ _meta { deployment block { number hash } } }');
  const number = String(_meta.block.number);
  const chains = [{ chainHeadBlock: { number }, latestBlock: { number, hash: _meta.block.hash } }];
  const current = {
    subgraph: _meta.deployment,
    synced: true,
    health: 'healthy',
    fatalError: null,
    nonFatalErrors: [],
    chains,
  };
  for (let run = 0; run < 4; run++) {
    expect(await post('/index-node/graphql', STATUS)).toEqual({
      data: { current, pending: null, indexingStatuses: [{ synced: true }] },
    });
  }
  await world.database.write((session) =>
    session.run(
      sql`UPDATE indexer_status SET failure = 'secret.example is down', chain_head = chain_head + 5000`,
    ),
  );
  const { data } = await post('/index-node/graphql', STATUS);
  expect(data.current).toMatchObject({ synced: false, health: 'failed' });
  expect(data.current.chains[0].chainHeadBlock.number).toBe(String(_meta.block.number + 5000));
  expect(data.current.fatalError.message).not.toContain('secret');
});

it('has no status until indexing starts', async () => {
  const { url } = await ownApi(await ownDatabase());
  expect(await post('/index-node/graphql', STATUS, url)).toEqual({
    data: { current: null, pending: null, indexingStatuses: [] },
  });
});
