import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ADDRESSES, OTHER_MARKET } from '../../src/networks/powerloom/demo/deployment.js';
import { DEMO_CHAIN_ID } from '../../src/simulator/chain-id.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import { BAD_KEY, SPENT_QUOTA, startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { cursorOf, scratchDatabase } from '../support/tables.js';

const SECRET = 'hunter2';

async function world() {
  const { chain } = new Scenario({ days: 2 });
  const endpoint = await startFaultyEndpoint(chain);
  onTestFinished(() => endpoint.close());
  const database = await scratchDatabase();
  const url = `${endpoint.url.replace('//', `//user:${SECRET}@`)}/${SECRET}`;
  const env = { ...database.env, POWERLOOM_RPC_URL: url };
  return { chain, endpoint, database, run: (...args: string[]) => runCommand(args, { env }) };
}

function expectOneSentence({ code, stdout, stderr }, pattern: RegExp) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(
    stderr
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('{')),
  ).toEqual([expect.stringMatching(pattern)]);
  expect(stderr).not.toContain(SECRET);
}

describe('a bad setting gets one sentence', () => {
  it.each([
    [['index'], /No endpoint is set.*loomdex demo/],
    [['index', '--rpc-url', `ftp://host/${SECRET}`], /--rpc-url is not valid, but must be a URL/],
    [['index', '--data-market', '0x123'], /--data-market is "0x123", but must be an address/],
    [['index', '--data-market', '0x26C44e5CcEB7Fe69Cffc933838CF40286b2dc01a'], /right checksum/],
    [
      ['index', '--discovery-from-block', '1e6'],
      /--discovery-from-block is "1e6", but must be a whole number/,
    ],
    [['status', '--database-url', `mysql://root:${SECRET}@host`], /--database-url is not valid/],
    [['status', '--database-schema', 'a"b'], /--database-schema is/],
    [['start', '--host', ''], /--host is empty/],
    [['index', '--data-dir', ' '], /--data-dir is empty/],
  ])('%j', async (args, pattern) => expectOneSentence(await runCommand(args), pattern));

  it('for an endpoint or a database that is not there', async () => {
    const { endpoint, run } = await world();
    await endpoint.close();
    expectOneSentence(await run('index'), /Cannot reach http:\/\/127\.0\.0\.1.*check --rpc-url/);
    const url = endpoint.url.replace('http://', `postgresql://user:${SECRET}@`);
    expectOneSentence(
      await run('status', '--database-url', url),
      /Cannot connect to PostgreSQL.*DATABASE_URL/,
    );
  });

  it('for a bad key, a spent quota, another chain, and an address with no contract', async () => {
    const { endpoint, run } = await world();
    expectOneSentence(
      await run('index', '--chain-id', '7869'),
      new RegExp(`${DEMO_CHAIN_ID}.*7869|7869.*${DEMO_CHAIN_ID}`),
    );
    expectOneSentence(
      await run('index', '--protocol-state', `0x${'12'.repeat(20)}`),
      /no contract at.*--protocol-state/,
    );
    endpoint.set({ refuse: BAD_KEY });
    expectOneSentence(await run('index'), /key/);
    endpoint.set({ refuse: SPENT_QUOTA });
    expectOneSentence(await run('index'), /spend limit/);
  });

  it('and a mistyped flag does not repeat its secret', async () => {
    const { code, stderr } = await runCli(['index', `--rpcurl=https://host/${SECRET}`]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/unknown option/);
    expect(stderr).not.toContain(SECRET);
  });
});

it('remembers its chain, contracts and start block, and refuses others, showing both', async () => {
  const { chain, endpoint, database, run } = await world();
  expectOneSentence(
    await run('index', '--once', '--from-block', '99999999'),
    new RegExp(`start block 99999999 is past the chain's head, ${chain.head}: lower --from-block`),
  );
  expect((await run('index', '--from-block', '30', '--to-block', '40')).code).toBe(0);
  expect((await cursorOf(database)).number).toBe(40);
  expectOneSentence(
    await run('index', '--from-block', '0'),
    /indexes start block 30, but you asked for start block 1/,
  );
  expectOneSentence(
    await run('index', '--data-market', OTHER_MARKET),
    new RegExp(`${ADDRESSES.dataMarket}.*${OTHER_MARKET}`),
  );
  endpoint.set({ chainId: 5 });
  expectOneSentence(
    await run('index'),
    new RegExp(`indexes chain ${DEMO_CHAIN_ID}, but you asked for chain 5`),
  );
  endpoint.heal();

  const { code, stdout, stderr } = await run('index', '--once');
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  expect(
    stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg),
  ).toContain('Caught up');
  expect(JSON.parse((await run('status', '--json')).stdout)).toMatchObject({
    indexedBlock: chain.head,
    chainHead: chain.head,
    currentDay: 3,
    lagBlocks: 0,
    simulated: true,
  });
  expect((await run('status')).stdout).toMatch(/\(simulated\)[^]*Current day +3/);
});

it.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-8 with a byte-order mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('lets a flag beat the environment, which beats a .env in %s', async (_, encode) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, '.env'), encode('CHAIN_ID = "file" # a comment\nPOWERLOOM_RPC_URL=\n'));
  const said = async (flags, env) => (await runCommand(['index', ...flags], { cwd, env })).stderr;
  expect(await said([], {})).toContain('CHAIN_ID is "file"');
  expect(await said([], { CHAIN_ID: 'environment' })).toContain('CHAIN_ID is "environment"');
  expect(await said(['--chain-id', 'flag'], { CHAIN_ID: 'environment' })).toContain('--chain-id is "flag"');
});

it('refuses a value in .env that depends on a code page, but not a comment that does', async () => {
  const cwd = scratchFolder();
  const said = async (text, encoding) => {
    writeFileSync(join(cwd, '.env'), text, encoding);
    return (await runCommand(['index'], { cwd })).stderr;
  };
  expect(await said('CHAIN_ID=é', 'latin1')).toContain('CHAIN_ID could be misread');
  expect(await said('CHAIN_ID=é', 'utf8')).toContain('CHAIN_ID is "é"');
  expect(await said('# café\nCHAIN_ID=e', 'latin1')).toContain('CHAIN_ID is "e"');
});
