import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '../../src/postgres/embedded/login.js';
import { eventually, scratchFolder } from './cli.js';
import { query } from './postgres.js';
import { findProgram } from './programs.js';

export const PGBOUNCER = findProgram(['pgbouncer'], ['/usr/sbin']);

/** Starts a PgBouncer in front of a server, for one test. It also listens on a socket in `folder`. */
export async function startPgBouncer(serverUrl: string, settings: Record<string, string | number>) {
  const url = new URL(serverUrl);
  const [folder, port] = [scratchFolder(), await freePort()];
  const lines = Object.entries({
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: folder,
    auth_type: 'scram-sha-256',
    auth_file: join(folder, 'users'),
    admin_users: url.username,
    ...settings,
  }).map(([name, value]) => `${name} = ${value}`);
  const file = join(folder, 'pgbouncer.ini');
  writeFileSync(
    file,
    ['[databases]', `* = host=${url.hostname} port=${url.port}`, '[pgbouncer]', ...lines, ''].join('\n'),
  );
  writeFileSync(join(folder, 'users'), `"${url.username}" "${decodeURIComponent(url.password)}"\n`);
  // It refuses to run as root.
  const account = process.getuid!() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
  if (account) chmodSync(folder, 0o777);
  const child = spawn(PGBOUNCER!, [file], { stdio: 'ignore', ...account });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  url.port = String(port);
  await eventually(() => query(url.href, 'SELECT'));
  return {
    url: url.href,
    folder,
    port,
    admin: (command: string) => query(new URL('/pgbouncer', url).href, command),
  };
}
