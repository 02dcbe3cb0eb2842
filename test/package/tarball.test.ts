import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { apiClient } from '../support/api.js';
import { eventually, startCli } from '../support/cli.js';
import { followTutorial } from './tutorial.js';

const ROOT = join(import.meta.dirname, '..', '..');
const folder = mkdtempSync(join(tmpdir(), 'loomdex-install-'));
let files: string[];

/** The variables of the `npm test` that this runs under would point npm back at the project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const npm = (cwd: string, ...args: string[]) => promisify(execFile)('npm', args, { cwd, env });

beforeAll(async () => {
  const { stdout } = await npm(ROOT, 'pack', '--json', '--ignore-scripts', '--pack-destination', folder);
  const [packed] = JSON.parse(stdout.slice(stdout.indexOf('[')));
  files = packed.files.map(({ path }) => path);
  writeFileSync(join(folder, 'package.json'), '{}');
  const flags = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
  await npm(folder, 'install', ...flags, `./${packed.filename}`);
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it('holds only what runs, and exports the schema', () => {
  const runs =
    /^(bin\/.*\.js|dist\/(abi|mappings|migrations|src)\/.*\.(js|d\.ts)|dist\/public\/.*|docs\/writing-a-network\/.*)$/;
  expect(files.filter((path) => !runs.test(path)).sort()).toEqual([
    'LICENSE',
    'README.md',
    'package.json',
    'schema.graphql',
  ]);
  const exported = createRequire(join(folder, 'package.json')).resolve('loomdex/schema.graphql');
  expect(readFileSync(exported, 'utf8')).toBe(readFileSync(join(ROOT, 'schema.graphql'), 'utf8'));
});

it.each(['demo', 'start'])('runs %s on its own PostgreSQL, with install scripts off', async (name) => {
  const endpoint = await serveChain(new Scenario({ days: 2 }).chain);
  onTestFinished(() => endpoint.close());
  const flags = name === 'demo' ? ['--days', '2'] : ['--rpc-url', endpoint.url];
  const loomdex = startCli([name, ...flags, '--port', '0'], {
    cwd: folder,
    bin: join(folder, 'node_modules/.bin/loomdex'),
  });
  onTestFinished(async () => void (await loomdex.stop()));
  const [, url] = await loomdex.logged(/"url":"(http[^"]+)"/);

  await eventually(async () =>
    expect((await apiClient(url!).query('{ day(id: 2) { isClosed } }')).day).toEqual({ isClosed: true }),
  );
  for (const page of ['/', '/graphiql']) {
    const html = await (await fetch(url + page)).text();
    const assets = [...html.matchAll(/(?:src|href)="(assets\/[^"]+)"/g)].map(([, path]) => path);
    expect(assets).not.toEqual([]);
    for (const asset of assets) expect((await fetch(`${url}/${asset}`, { method: 'HEAD' })).status).toBe(200);
  }
  expect((await loomdex.stop()).code).toBe(0);
});

it('takes the tutorial to a query and a paid reward', async () => {
  // The page installs the compiler from the registry; the project has the same one.
  symlinkSync(join(ROOT, 'node_modules/solc/solc.js'), join(folder, 'node_modules/.bin/solcjs'));
  const { run, rpcUrl } = await followTutorial(folder, env);

  expect((await run('npx loomdex payouts list')).match(/CONFIRMED/g)).toHaveLength(2);
  expect(await run(`npx loomdex verify --network . --rpc-url ${rpcUrl}`)).toContain('no differences');
  // The project can be installed as it is, and the package's types hold the handlers to the schema.
  await run('rm -r node_modules && npm install --offline --no-audit --no-fund');
  const tsc = `node ${join(ROOT, 'node_modules/typescript/bin/tsc')}`;
  await run(`echo "import './network.js'; import { schema } from './schema.js'; import type { Store } from 'loomdex';
    // @ts-expect-error An amount is a bigint.
    (store: Store<typeof schema>) => store.entities.Deposit.add({ node: '0x', amount: 1 });" > wrong.ts && ${tsc}`);
}, 600_000);
