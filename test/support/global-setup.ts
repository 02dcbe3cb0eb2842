import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { useEmbeddedServer } from '../../src/postgres/embedded/server.js';
import { memoryLogger } from './logger.js';
import { query } from './postgres.js';

declare module 'vitest' {
  interface ProvidedContext {
    databaseUrl: string;
    /** How the name of each database that this run makes begins. */
    databasePrefix: string;
  }
}

/** Gives every test one PostgreSQL to share: the one at TEST_DATABASE_URL, or an embedded one. */
export default async function setup(project: TestProject) {
  const prefix = `loomdex_test_${randomUUID().slice(0, 8)}_`;
  project.provide('databasePrefix', prefix);
  const url = process.env.TEST_DATABASE_URL;
  if (url) {
    project.provide('databaseUrl', url);
    return async () => {
      const left = await query(url, 'SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [
        prefix,
      ]);
      for (const { datname } of left) await query(url, `DROP DATABASE ${datname} (FORCE)`);
    };
  }
  const folder = mkdtempSync(join(tmpdir(), 'loomdex-test-'));
  const server = await useEmbeddedServer(folder, memoryLogger());
  // Its data is thrown away. Tests of crashes start servers of their own.
  for (const setting of ['fsync', 'full_page_writes'])
    await query(server.url, `ALTER SYSTEM SET ${setting} = off`);
  await query(server.url, 'SELECT pg_reload_conf()');
  project.provide('databaseUrl', server.url);
  return async () => {
    await server.release();
    rmSync(folder, { recursive: true });
  };
}
