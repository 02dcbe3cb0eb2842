import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it, onTestFinished } from 'vitest';
import { examineDatabase } from '../../src/doctor/database.js';
import { examineDisk, judgeFreeSpace } from '../../src/doctor/disk.js';
import { type Finding, Findings } from '../../src/doctor/finding.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { Database } from '../../src/postgres/database.js';
import { serve } from '../indexer/running.js';
import { scriptedServer } from '../rpc/scripted-server.js';
import { scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import { BAD_KEY } from '../support/faulty-endpoint.js';
import { query } from '../support/postgres.js';
import { indexed, scratchDatabase, tablesOf } from '../support/tables.js';

const { chain } = new Scenario({ days: 2, epochsPerDay: 100, leadingBlocks: 3000 });

async function doctor(urls: string[], options: Parameters<typeof runCommand>[1]) {
  const { code, stdout } = await runCommand(['doctor', '--json', '--rpc-url', urls.join()], options);
  const lines = (JSON.parse(stdout) as Finding[]).map(
    ({ status, subject, message }) => `${status} ${subject}: ${message}`,
  );
  return { code, text: lines.join('\n') };
}

it('estimates a first run within a half of its calls, and creates nothing', async () => {
  const [cwd, endpoint] = [scratchFolder(), await serve(chain)];
  const { code, text } = await doctor([(await serve(chain)).url], { cwd });
  expect([code, readdirSync(cwd)], text).toEqual([0, []]);
  expect(text).toMatch(/ok Contracts: powerloom has dataMarket 0x/);
  expect(text).toMatch(/ok Endpoint: It serves old logs/);

  await indexed(endpoint.url);
  const calls = Object.values(endpoint.stats.calls).reduce((sum, count) => sum + count);
  const estimate = Number(/about ([\d,]+) calls/.exec(text)![1]!.replace(',', ''));
  expect(Math.abs(estimate / calls - 1), `${estimate} for ${calls}`).toBeLessThan(0.5);
});

it('says what is wrong with each URL, prints no key, and leaves the index as it was', async () => {
  const database = await indexed(chain, { toBlock: 100 });
  const before = await tablesOf(database);
  const endpoints = [
    await serve(chain, { maxRange: 10, stateDepth: 16, finalityDepth: null }),
    await serve(chain, { noLogsBefore: 3200 }),
    await serve(chain, { chainId: 5 }),
    await serve(chain, { refuse: BAD_KEY }),
  ];
  const { code, text } = await doctor(
    endpoints.map(({ url }) => `${url}/hunter2`),
    { env: database.env },
  );
  expect(code).toBe(1);
  for (const line of [
    /ok Grants: This role can read and write/,
    /warning Endpoint 1: One log query may span 10 blocks/,
    /ok Endpoint 1: It no longer has the state/,
    /warning Endpoint 1: It has no finalized tag.*--finality-blocks/,
    /problem Endpoint 2: It gives no logs for block 30\d\d.*--since/,
    /problem Endpoint 3: .*chain 5/,
    /problem Endpoint 4: /,
    /Estimate: Blocks 101 to/,
  ])
    expect(text).toMatch(line);
  expect(text).not.toContain('hunter2');
  expect(await tablesOf(database)).toEqual(before);
});

it("tries each other chain's URL, and sends it no header of the indexed chain's", async () => {
  const { url } = await serve(chain);
  const stale = new Scenario({ days: 1, genesisTime: chain.options.genesisTime - 86_400 }).chain;
  const gone = await scriptedServer(() => ({ status: 401, body: '' }), null);
  const others = [
    await serve(chain, { chainId: 5, finalityDepth: 2 }),
    await serve(chain, { chainId: 6, finalityDepth: null }),
    await serve(chain, { chainId: 7, finalityDepth: 100, stateDepth: 16 }),
    await serve(stale, { chainId: 8, finalityDepth: 2 }),
    { url },
    gone,
  ];
  const env = {
    LOOMDEX_OTHER_RPC_URL: others.map((other) => `${other.url}/hunter2`).join(),
    LOOMDEX_RPC_HEADERS: 'X-Key: hunter2',
  };
  const { code, text } = await doctor([url], { env, cwd: scratchFolder() });
  expect(code).toBe(1);
  for (const line of [
    /ok Other 1: It serves chain 5, which is final up to block/,
    /problem Other 2: .*no finalized tag/,
    /problem Other 3: .*no longer has that block's state/,
    /warning Other 4: .*behind the indexed chain/,
    /warning Other 5: .*move it to --rpc-url/,
    /problem Other 6: .*--other-rpc-url/,
  ])
    expect(text).toMatch(line);
  expect(text).not.toContain('hunter2');
  expect(gone.received[0]!.request.headers).not.toHaveProperty('x-key');
});

it('goes on to the endpoint when the database fails, and names a contract that is not there', async () => {
  const url = Object.assign(new URL(inject('databaseUrl')), { password: 'wrong' }).href;
  const env = { DATABASE_URL: url, DATA_MARKET_CONTRACT: `0x${'12'.repeat(20)}` };
  const { text } = await doctor([(await serve(chain)).url], { env });
  expect(text).toMatch(/problem Database: .*password/);
  expect(text).toMatch(/problem Contracts: There is no contract at 0x1212/);
});

it('tells a role what it may not do', async () => {
  const { url, schema } = (await scratchDatabase()).options;
  await query(url, `CREATE USER ${schema} PASSWORD 'secret' IN ROLE pg_read_all_data`);
  onTestFinished(async () => void (await query(url, `DROP ROLE ${schema}`)));
  async function grantsIn(name: string) {
    const roleUrl = Object.assign(new URL(url), { username: schema, password: 'secret' }).href;
    const [database, findings] = [
      await Database.open({ url: roleUrl, schema: name }),
      new Findings(() => {}),
    ];
    await examineDatabase(database, findings).finally(() => database.close());
    return findings.all.at(-1);
  }
  expect(await grantsIn(schema)).toMatchObject({
    status: 'problem',
    message: expect.stringContaining('cannot write to'),
  });
  expect((await grantsIn('not_there'))?.message).toContain('GRANT CREATE ON DATABASE');
});

it('judges the disk by the size of the run', () => {
  const statusWith = (free: number, calls: number) => judgeFreeSpace('/data', free, calls).status;
  expect([statusWith(3e9, 0), statusWith(3e9, 2e6), statusWith(1e8, 0)]).toEqual([
    'ok',
    'warning',
    'problem',
  ]);
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  expect(examineDisk(join(file, 'data'), 0)).toMatchObject({
    status: 'problem',
    message: expect.stringContaining('it is a file'),
  });
});
