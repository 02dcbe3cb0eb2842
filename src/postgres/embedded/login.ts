import { randomBytes, randomInt } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { UserError } from '../../support/errors.js';

export const HOST = '127.0.0.1';
export const SUPERUSER = 'postgres';

export interface Login {
  readonly port: number;
  readonly password: string;
}

/** In libpq's format, so that psql and pg_dump log in without the password on a command line. */
const fileIn = (folder: string): string => join(folder, 'pg_service.conf');

export function urlOf({ port, password }: Login): string {
  return `postgresql://${SUPERUSER}:${password}@${HOST}:${port}/postgres`;
}

export async function newLogin(): Promise<Login> {
  return { port: await freePort(), password: randomBytes(24).toString('hex') };
}

export function readLogin(folder: string): Login {
  const file = fileIn(folder);
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const port = /^port=(\d+)$/m.exec(text)?.[1];
  const password = /^password=(\w+)$/m.exec(text)?.[1];
  if (port === undefined || password === undefined) {
    throw new UserError(
      `${file}, which holds the embedded PostgreSQL's password, is missing or damaged. ` +
        'Put it back from a copy, or restore a snapshot into a new data folder.',
    );
  }
  return { port: Number(port), password };
}

export function writeLogin(folder: string, { port, password }: Login): void {
  const file = fileIn(folder);
  const text = `[loomdex]\nhost=${HOST}\nport=${port}\ndbname=postgres\nuser=${SUPERUSER}\npassword=${password}\n`;
  writeFileSync(`${file}.new`, text, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

/** A port below those that the system hands out, so that no connection takes it while the server restarts. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(20_000, 32_768);
    if (await isFree(port)) return port;
  }
  throw new UserError(`The embedded PostgreSQL finds no port on ${HOST}. Check that the loopback is up.`);
}

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer((socket) => socket.destroy()).once('error', () => resolve(false));
    probe.listen(port, HOST, () => probe.close(() => resolve(true)));
  });
}
