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
  }
}

/** Gives every test one PostgreSQL to share: the one at TEST_DATABASE_URL, or an embedded one. */
export default async function setup(project: TestProject) {
  if (process.env.TEST_DATABASE_URL) {
    project.provide('databaseUrl', process.env.TEST_DATABASE_URL);
    return undefined;
  }
  const folder = mkdtempSync(join(tmpdir(), 'loomdex-test-'));
  const server = await useEmbeddedServer(folder, memoryLogger());
  // Its data is thrown away. Tests of crashes start servers of their own.
  await query(server.url, 'ALTER SYSTEM SET fsync = off');
  await query(server.url, 'SELECT pg_reload_conf()');
  project.provide('databaseUrl', server.url);
  return async () => {
    await server.release();
    rmSync(folder, { recursive: true });
  };
}
