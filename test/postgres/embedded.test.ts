import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { findPackage } from '../../src/postgres/embedded/binaries.js';
import { Cluster } from '../../src/postgres/embedded/cluster.js';
import { findProcess } from '../../src/postgres/embedded/processes.js';
import { useEmbeddedServer } from '../../src/postgres/embedded/server.js';
import { UserError } from '../../src/support/errors.js';
import { memoryLogger } from '../support/logger.js';
import { PrivatePostgres, query } from '../support/postgres.js';

const PATIENTLY = { timeout: 60_000 };
const root = fs.mkdtempSync(join(tmpdir(), 'loomdex-embedded-'));
const dataDir = join(root, 'data');
const folder = join(dataDir, 'postgres');
const postmaster = () => new Cluster(folder).postmaster();
afterAll(() => fs.rmSync(root, { recursive: true }));

async function use(where = dataDir) {
  const logger = memoryLogger();
  const server = await useEmbeddedServer(where, logger);
  onTestFinished(server.release);
  return { ...server, logger };
}

describe('the embedded server', () => {
  test('is created once by users that come together, and stopped cleanly by the last to leave', async () => {
    const [first, ...others] = await Promise.all([use(), use(), use(), use()]);
    expect(others.map(({ url }) => url)).toEqual([first.url, first.url, first.url]);
    await first.release();
    await first.release();
    expect(await query(first.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);

    await Promise.all(others.map((server) => server.release()));
    expect(fs.readFileSync(join(folder, 'server.log'), 'utf8')).toMatch(/database system is shut down\n$/);
    await first.revive();
    await expect(query(first.url, 'SELECT 1')).rejects.toThrow('ECONNREFUSED');
  });

  test('serves a user that arrives while the last one leaves', async () => {
    const leaving = await use();
    const [, arriving] = await Promise.all([leaving.release(), use()]);
    expect(await query(arriving.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('takes another port in a copy that was made while it was in use', async () => {
    const original = await use();
    await query(original.url, 'CREATE TABLE copied AS SELECT 1 AS one; CHECKPOINT');
    const elsewhere = join(root, 'live-copy');
    fs.cpSync(dataDir, elsewhere, { recursive: true, filter: (path) => !fs.lstatSync(path).isSocket() });
    const copy = await use(elsewhere);
    expect(copy.url).not.toBe(original.url);
    await query(original.url, 'DROP TABLE copied');
    expect(await query(copy.url, 'TABLE copied')).toEqual([{ one: 1 }]);
    await copy.release();
    expect(new Cluster(join(elsewhere, 'postgres')).postmaster()).toBeUndefined();
    expect(postmaster()).toBeDefined();
  });

  test('is durable, in UTF-8, and closed to anyone without the password', async () => {
    const { url, logger } = await use();
    const wanted = { fsync: 'on', synchronous_commit: 'on', server_encoding: 'UTF8', jit: 'off' };
    for (const [name, value] of Object.entries({ ...wanted, listen_addresses: '127.0.0.1' })) {
      expect(await query(url, `SHOW ${name}`)).toEqual([{ [name]: value }]);
    }
    expect(await query(url, 'SELECT DISTINCT auth_method FROM pg_hba_file_rules')).toEqual([
      { auth_method: 'scram-sha-256' },
    ]);
    const { password } = new URL(url);
    await expect(query(url.replace(password, 'wrong'), 'SELECT 1')).rejects.toThrow('authentication failed');
    expect(fs.statSync(folder).mode & 0o777).toBe(0o700);
    expect(fs.statSync(join(folder, 'pg_service.conf')).mode & 0o777).toBe(0o600);
    const visible = [
      logger.lines,
      findProcess(postmaster()!.pid),
      fs.readFileSync(join(folder, 'server.log'), 'utf8'),
    ];
    expect(JSON.stringify(visible)).not.toContain(password);
  });

  test('comes back by itself after kill -9, though a busy backend was left behind', async () => {
    const { url, logger } = await use();
    await query(url, 'CREATE TABLE kept AS SELECT 7 AS value');
    const busy = query(url, 'DO $$ BEGIN LOOP END LOOP; END $$').catch(() => 'ended');
    const running = `SELECT FROM pg_stat_activity WHERE query LIKE 'DO%'`;
    await expect.poll(() => query(url, running), PATIENTLY).toHaveLength(1);

    process.kill(postmaster()!.pid, 'SIGKILL');
    expect(await busy).toBe('ended');
    await expect.poll(() => query(url, 'TABLE kept'), PATIENTLY).toEqual([{ value: 7 }]);
    expect(logger.lines.filter(({ level }) => level === 'warn')).toHaveLength(1);
  });

  test.each(['SIGKILL', 'SIGTERM'])('answers as soon as it is revived after %s', async (signal) => {
    const [first, second] = [await use(), await use()];
    const { pid } = postmaster()!;
    process.kill(pid, signal);
    await vi.waitUntil(() => !findProcess(pid), PATIENTLY);
    await Promise.all([first.revive(), second.revive()]);
    expect(await query(first.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('is not misled by pids that other processes have been given since', async () => {
    await (await use()).release();
    const bystander = spawn('sleep', ['600']);
    onTestFinished(() => void bystander.kill());
    fs.writeFileSync(join(folder, 'data', 'postmaster.pid'), `${bystander.pid}\n\n\n\n\n\n\nready\n`);
    for (const leases of ['users', 'lock'])
      fs.writeFileSync(join(folder, leases, `${bystander.pid}-1-a`), '');

    await (await use()).release();
    expect(postmaster()).toBeUndefined();
    expect(findProcess(bystander.pid!)).toBeDefined();
  });

  test('moves to another port if its own was taken while it was stopped', async () => {
    const before = await use();
    await before.release();
    const squatter = createServer().listen(Number(new URL(before.url).port), '127.0.0.1');
    onTestFinished(() => void squatter.close());
    await once(squatter, 'listening');
    const after = await use();
    expect(after.url).not.toBe(before.url);
    expect(await query(after.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('runs a copy of its folder beside the original, and says what is wrong with a damaged one', async () => {
    await (await use()).release();
    const copy = join(root, 'copy');
    fs.cpSync(dataDir, copy, { recursive: true });
    const [original, copied] = [await use(), await use(copy)];
    expect(copied.url).not.toBe(original.url);
    await copied.release();
    expect(await query(original.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);

    fs.writeFileSync(join(copy, 'postgres', 'data', 'PG_VERSION'), '12\n');
    await expect(use(copy)).rejects.toThrow(/did not start: database files are incompatible.*server\.log/);
    fs.rmSync(join(copy, 'postgres', 'pg_service.conf'));
    await expect(use(copy)).rejects.toThrow(/pg_service\.conf.*is missing/);
  });

  test('refuses a data folder that is a file', async () => {
    fs.writeFileSync(join(root, 'file'), '');
    await expect(use(join(root, 'file'))).rejects.toThrow(/Cannot keep the database in .*--data-dir/);
  });

  test.each([
    ['linux', 'riscv64', /linux-riscv64\) is not installed.*DATABASE_URL/],
    ['win32', 'x64', /WSL.*DATABASE_URL/],
  ])('points to DATABASE_URL on %s %s', (platform, arch, message) => {
    expect(() => findPackage(platform, arch)).toThrow(UserError);
    expect(() => findPackage(platform, arch)).toThrow(message);
  });
});

test('a private server has a replica that can be held back, and that follows it through a crash', async () => {
  const primary = await PrivatePostgres.start();
  onTestFinished(() => primary.destroy());
  await query(primary.url, 'CREATE TABLE t AS SELECT 1 AS n');
  const replica = await primary.startReplica();
  onTestFinished(() => replica.destroy());

  await replica.pauseReplay();
  await query(primary.url, 'INSERT INTO t VALUES (2)');
  expect(await query(replica.url, 'TABLE t')).toEqual([{ n: 1 }]);
  await primary.kill();
  await expect(query(primary.url, 'TABLE t')).rejects.toThrow();
  await primary.restart();
  await query(primary.url, 'INSERT INTO t VALUES (3)');
  await replica.resumeReplay();
  await replica.caughtUp();
  expect(await query(replica.url, 'TABLE t')).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
});
