import pg from 'pg';
import { useEmbeddedServer } from '../../dist/src/postgres/embedded/server.js';
import { defer, scratchFolder } from './processes.js';

const QUIET = { debug() {}, info() {}, warn() {}, error() {} };

async function query(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

export const databaseAt = (url) => ({ url, row: async (text) => (await query(url, text))[0] });

/** One embedded PostgreSQL for everything that is compared. Gives a function that makes an empty database in it. */
export async function startPostgres() {
  const server = await useEmbeddedServer(scratchFolder(), QUIET);
  defer(() => server.release());
  let count = 0;
  return async function emptyDatabase() {
    const name = `run_${++count}`;
    await query(server.url, `CREATE DATABASE ${name}`);
    // So that no run pays for writing out the one before.
    await query(server.url, 'CHECKPOINT');
    const url = Object.assign(new URL(server.url), { pathname: name }).href;
    return {
      ...databaseAt(url),
      drop: () => query(server.url, `DROP DATABASE ${name} WITH (FORCE)`),
    };
  };
}
