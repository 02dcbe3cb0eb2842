// Prints each new day once, whatever restarts or disconnects:  node new-day-bot.js [ws://host:port/graphql]
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';

const url = process.argv[2] ?? 'ws://127.0.0.1:4000/graphql';
const retry = { retryAttempts: Infinity, shouldRetry: () => true, retryWait: () => sleep(1000) };
const client = createClient({ url, webSocketImpl: WebSocket, ...retry });

const query =
  'subscription ($seen: Int) { dayStarted(afterDay: $seen, finalized: true) { number startBlock } }';
// The client sends these again when it reconnects, so they are kept up to date.
const variables = { seen: existsSync('last-day.txt') ? Number(readFileSync('last-day.txt', 'utf8')) : 0 };

for await (const { data, errors } of client.iterate({ query, variables })) {
  if (errors) throw new Error(errors[0].message);
  console.log(`Day ${data.dayStarted.number} started at block ${data.dayStarted.startBlock}.`);
  variables.seen = data.dayStarted.number;
  writeFileSync('last-day.txt', String(variables.seen));
}
