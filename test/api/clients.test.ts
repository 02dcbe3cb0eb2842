import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import { auditServer } from 'graphql-http';
import { request } from 'graphql-request';
import { createClient } from 'graphql-ws';
import { firstValueFrom } from 'rxjs';
import { sha256 } from 'ethers';
import { describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import type { Json } from '../support/api.js';
import { scratchFolder } from '../support/cli.js';
import { ownApi, sharedWorld } from './world.js';

const world = sharedWorld({ days: 2, epochsPerDay: 5 });

const QUERY = `query Days($where: Day_filter) {
  days(where: $where, orderBy: number, orderDirection: desc) { id startedAt epochs(first: 1) { id status } }
}`;
const VARIABLES = { where: { isClosed: true } };
const ANSWER = { days: ['2', '1'].map((id) => ({ id, epochs: [{ status: expect.any(String) }] })) };

describe('clients', () => {
  it('the GraphQL over HTTP audit passes all that it must and should', async () => {
    const results = await auditServer({ url: world.api.endpoint });
    const binding = results.filter(({ name }) => /^(MUST|SHOULD)/.test(name));
    expect(binding.length).toBeGreaterThan(30);
    // On purpose: as graph-node does, it reads a body that has no content type.
    expect(binding.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([
      'SHOULD respond with 4xx status code if content-type is not supplied on POST requests',
    ]);
  });

  it('Apollo Client queries, with persisted queries, and subscribes', async () => {
    const persisted = new PersistedQueryLink({
      sha256: (text) => sha256(Buffer.from(text)).slice(2),
      useGETForHashedQueries: true,
    });
    const client = new ApolloClient({
      cache: new InMemoryCache(),
      link: persisted.concat(new HttpLink({ uri: world.api.endpoint })),
    });
    for (let i = 0; i < 2; i++) {
      const { data } = await client.query({
        query: gql(QUERY),
        variables: VARIABLES,
        fetchPolicy: 'network-only',
      });
      expect(data).toMatchObject(ANSWER);
    }
    await expect(client.query({ query: gql('{ days(first: 1001) { id } }') })).rejects.toThrow(
      'between 0 and 1000',
    );

    const socket = createClient({ url: world.api.endpoint.replace('http', 'ws'), webSocketImpl: WebSocket });
    onTestFinished(() => socket.dispose());
    const live = new ApolloClient({ cache: new InMemoryCache(), link: new GraphQLWsLink(socket) });
    const event = await firstValueFrom(
      live.subscribe({ query: gql('subscription { dayStarted(afterDay: 2) { id } }') }),
    );
    expect(event.data).toEqual({ dayStarted: { __typename: 'Day', id: '3' } });
  });

  it('graphql-request works at the URL of a subgraph', async () => {
    expect(
      await request(`${world.api.url}/subgraphs/name/powerloom/validators`, QUERY, VARIABLES),
    ).toMatchObject(ANSWER);
  });

  it('GraphQL Code Generator makes types from introspection', async () => {
    const schema = buildClientSchema(await world.api.query(getIntrospectionQuery()));
    const types = await codegen({
      filename: 'types.ts',
      schema: parse(printSchema(schema)),
      documents: [{ document: parse(QUERY) }],
      config: { scalars: { BigInt: 'string', Bytes: 'string' } },
      plugins: [{ typescript: {} }, { operations: {} }],
      pluginMap: { typescript, operations },
    });
    expect(types).toMatch(
      /export type DaysQuery = .*id: string, startedAt: string, epochs: Array<.*status: EpochStatus/,
    );
    expect(types).not.toContain('FinishedArgument');
  });
});

describe('routes', () => {
  it('take a query by GET, and by POST with any content type', async () => {
    const query = '{ day(id: 1) { id } }';
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    for (const response of [
      await fetch(`${world.api.endpoint}?${new URLSearchParams({ query })}`),
      await world.api.post(query, {}, form),
    ]) {
      expect(await response.json()).toEqual({ data: { day: { id: '1' } } });
    }
  });

  it.each(['{"query": ', '[]', '{}', '{"query": 1}', '{"query": "{ __typename }", "variables": 1}', ''])(
    'explain the body %j',
    async (body) => {
      const response = await fetch(world.api.endpoint, { method: 'POST', body });
      const { errors }: Json = await response.json();
      expect([response.status, errors]).toEqual([
        400,
        [{ message: expect.any(String), extensions: { code: 'BAD_REQUEST' } }],
      ]);
    },
  );

  it.each(['/graphql', '/graphql/', '/subgraphs/name/a', '/subgraphs/name/a/b/graphql?x=/'])(
    "keep a proxy's path prefix when they lead a browser from %s to GraphiQL",
    async (path) => {
      const { headers } = await fetch(world.api.url + path, {
        headers: { accept: 'text/html' },
        redirect: 'manual',
      });
      expect(new URL(headers.get('location')!, `https://proxy.example/prefix${path}`).pathname).toBe(
        '/prefix/graphiql',
      );
    },
  );

  it('serve the pages, and lead a browser from /graphql to GraphiQL', async () => {
    const publicFolder = join(scratchFolder(), '.hidden');
    mkdirSync(join(publicFolder, 'assets'), { recursive: true });
    for (const file of ['index.html', 'graphiql.html', 'assets/a.js'])
      writeFileSync(join(publicFolder, file), file);
    const { url } = await ownApi(world.database, { publicFolder });
    const open = async (path: string) =>
      (await fetch(url + path, { headers: { accept: 'text/html,*/*' } })).text();
    expect(
      await Promise.all(['/', '/graphiql', '/graphql', '/subgraphs/name/a', '/assets/a.js'].map(open)),
    ).toEqual(['index.html', 'graphiql.html', 'graphiql.html', 'graphiql.html', 'assets/a.js']);
    expect(await open('/graphql?query={__typename}')).toContain('"Query"');
    for (const path of ['/nope', '/assets/nope.js'])
      expect(await open(path)).toContain('There is nothing here');
  });
});
