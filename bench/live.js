import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { answerRequest, parseRequest } from '../dist/src/simulator/rpc/json-rpc.js';
import { MAINNET_DENSITY, Scenario } from '../dist/src/networks/powerloom/demo/scenario.js';
import { listen, sendJson } from '../dist/src/simulator/rpc/server.js';
import { CASES, sampleOf } from './query-cases.js';
import { ask } from './support/client.js';
import { fixed, p95, printTable } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { defer, loomdex, served, simulatedChain, until } from './support/processes.js';

const [CATCH_UP_DAYS, EPOCHS, SUBSCRIBERS] = [20, 200, 1000];

const startOn = (rpcUrl, database) =>
  served(
    loomdex(['start', '--port', 0, '--poll-interval', 50], {
      POWERLOOM_RPC_URL: rpcUrl,
      DATABASE_URL: database.url,
    }),
  );

const isReady = async (url) => (await fetch(`${url}/ready`)).ok;

async function metric(url, name) {
  return Number(
    new RegExp(`^loomdex_${name} (.*)`, 'm').exec(await (await fetch(`${url}/metrics`)).text())[1],
  );
}

function subscribe(url, query, next) {
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    retryAttempts: 0,
  });
  client.subscribe({ query }, { next, error: console.error, complete() {} });
  defer(() => client.dispose());
  return () => client.dispose();
}

/** Every case of the query benchmark in turn, from the second closed day until the index has caught up. */
async function whileCatchingUp(database) {
  const chain = await simulatedChain(CATCH_UP_DAYS);
  const { url, stop } = await startOn(chain.url, database);
  await until(async () => (await ask(url, '{ days { id } }')).data.days.length > 2);
  const sample = await sampleOf(url);
  const times = [];
  while (!(await isReady(url))) {
    for (const { query, variables } of CASES)
      times.push((await ask(url, query, variables(sample))).milliseconds);
  }
  await Promise.all([stop(), chain.stop()]);
  return [[`a query while catching up, p95 of ${times.length}`, fixed(p95(times))]];
}

/** Serves a chain, and notes when each new head is first told to the indexer. */
async function watchedEndpoint(chain) {
  const told = [];
  const { url, close } = await listen(0, (body, response) => {
    const isNews =
      body.includes('eth_getBlockByNumber') && body.includes('"latest"') && told.at(-1)?.head !== chain.head;
    if (isNews) told.push({ head: chain.head, at: performance.now() });
    sendJson(
      response,
      answerRequest(
        { chain, head: chain.head, finalityDepth: chain.options.finalityDepth },
        parseRequest(body),
      ),
    );
  });
  defer(close);
  return { url, sinceTold: (block) => performance.now() - told.find(({ head }) => head >= block).at };
}

async function atTheHead(database) {
  const scenario = new Scenario({ ...MAINNET_DENSITY, days: 2 });
  const endpoint = await watchedEndpoint(scenario.chain);
  const { url } = await startOn(endpoint.url, database);
  await until(
    async () =>
      (await ask(url, '{ _meta { block { number } } }')).data._meta.block.number === scenario.chain.head,
  );

  const delays = [];
  const unsubscribe = subscribe(
    url,
    'subscription { submissionAdded { blockNumber node { id } } }',
    ({ data }) => {
      delays.push(endpoint.sinceTold(data.submissionAdded.blockNumber));
    },
  );
  await until(async () => (await metric(url, 'subscribers')) === 1);
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    scenario.mineEpochs(1);
    await sleep(150);
  }

  await unsubscribe();

  const arrivals = [];
  for (let i = 0; i < SUBSCRIBERS; i++) {
    subscribe(url, 'subscription { dayStarted { number startBlock } }', ({ data }) => {
      arrivals.push(endpoint.sinceTold(data.dayStarted.startBlock));
    });
  }
  await until(async () => (await metric(url, 'subscribers')) === SUBSCRIBERS);
  // Until each has had its first read, and the chain's last blocks have settled.
  await sleep(3000);
  const readsBefore = await metric(url, 'subscription_reads_total');
  scenario.chain.mine([{ kind: 'startDay', day: scenario.day + 1 }]);
  await until(() => arrivals.length === SUBSCRIBERS);
  return [
    [`from a new head to a subscriber, p95 of ${delays.length}`, fixed(p95(delays))],
    [`from a new day to the last of ${fixed(SUBSCRIBERS, 0)} subscribers`, fixed(Math.max(...arrivals))],
    ['database reads for that day', String((await metric(url, 'subscription_reads_total')) - readsBefore)],
  ];
}

export async function live() {
  const emptyDatabase = await startPostgres();
  printTable(
    ['', 'ms'],
    [...(await whileCatchingUp(await emptyDatabase())), ...(await atTheHead(await emptyDatabase()))],
  );
}
