// Whatever the release with storage format 1 stored opens, and gives what it gave. pin.js and pin-cursors.js made the files.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { apiClient } from '../support/api.js';
import { runCli, scratchFolder, startCli } from '../support/cli.js';
import { observe } from './observe.js';

const fixture = (name: string) => join(import.meta.dirname, 'format-1', name);
const unzipped = (name: string) => JSON.parse(gunzipSync(readFileSync(fixture(name))).toString());
const { delivered, ...pinned } = unzipped('observed.json.gz');

/** The times at which a file was written are the only part that may differ. */
const undated = (files: Record<string, string>) =>
  Object.entries(files).map(([name, text]) => [name, text.replace(/("\w+_at": )"20[^"]+"/g, '$1""')]);

async function run(dataDir: string, args: string[]) {
  const { code, stdout, stderr } = await runCli([...args, '--data-dir', dataDir]);
  expect(code, stderr).toBe(0);
  return stdout;
}

async function deliveriesIn(dataDir: string) {
  const login = readFileSync(join(dataDir, 'postgres', 'pg_service.conf'), 'utf8');
  const [port, password] = ['port', 'password'].map((key) => new RegExp(`^${key}=(.+)`, 'm').exec(login)![1]);
  const client = new pg.Client(`postgresql://postgres:${password}@127.0.0.1:${port}/postgres`);
  await client.connect();
  const { rows } = await client.query(
    'SELECT message, state FROM loomdex.webhook_deliveries ORDER BY block_number, ordinal',
  );
  await client.end();
  return rows;
}

async function expectAsReleased(dataDir: string) {
  const server = startCli(['serve', '--port', '0', '--data-dir', dataDir, '--max-sql-ms', '60000']);
  onTestFinished(async () => void (await server.stop()));
  const [, url] = await server.logged(/Serving the API at (\S+)\/graphql/);
  const { head, past, files, ledger } = await observe({
    run: (args: string[]) => run(dataDir, args),
    ask: apiClient(url!).query,
    folder: scratchFolder(),
  });
  expect(head).toEqual(pinned.head);
  expect(past).toEqual(pinned.past);
  expect(undated(files)).toEqual(undated(pinned.files));
  expect(ledger).toMatchObject(pinned.ledger);
  expect(await deliveriesIn(dataDir)).toEqual(
    delivered.map((message: object) => ({ message, state: 'DELIVERED' })),
  );
  return apiClient(url!);
}

function unpackDataFolder(dataDir: string) {
  const input = brotliDecompressSync(readFileSync(fixture('data-folder.tar.br')));
  execFileSync('tar', ['-xpf', '-', '--no-same-owner', '-C', dataDir], { input });
  chmodSync(dataDir, 0o755);
}

it('restores its snapshot, and pages on from its cursors', async () => {
  const dataDir = scratchFolder();
  await run(dataDir, ['snapshot', 'restore', fixture('index.snapshot')]);
  const api = await expectAsReleased(dataDir);
  for (const [field, page] of unzipped('cursors.json.gz'))
    expect(await api.query(`{ page: ${field} }`), field).toEqual({ page });
});

// PostgreSQL's files belong to the platform that wrote them.
it.runIf(process.platform === 'linux' && process.arch === 'x64')('opens its data folder', async () => {
  const dataDir = scratchFolder();
  unpackDataFolder(dataDir);
  await expectAsReleased(dataDir);
});

it.runIf(process.platform === 'linux' && process.arch === 'x64')(
  'reads its ledger before any upgrade',
  async () => {
    const dataDir = scratchFolder();
    unpackDataFolder(dataDir);
    expect(JSON.parse(await run(dataDir, ['payouts', 'list', '--json']))).toMatchObject(pinned.ledger);
  },
);
