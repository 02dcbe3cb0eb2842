import { afterAll, beforeAll, onTestFinished } from 'vitest';
import type { ApiOptions } from '../../src/api/server.js';
import { Scenario, type ScenarioOptions } from '../../src/demo/scenario.js';
import { serveApi, type TestApi } from '../support/api.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';

/** A simulated chain, indexed and served for all the tests of a file. Its parts are there once they run. */
export function sharedWorld(size: ScenarioOptions = {}) {
  const world = { scenario: new Scenario(size) } as {
    scenario: Scenario;
    database: TestDatabase;
    api: TestApi;
  };
  beforeAll(async () => {
    world.database = await createDatabase();
    await indexChain(world.database, world.scenario.chain);
    world.api = await serveApi(world.database);
  });
  afterAll(async () => {
    await world.api.close();
    await world.database.drop();
  });
  return world;
}

/** These two last until the test ends. */
export async function ownDatabase() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database;
}

export async function ownApi(database: Parameters<typeof serveApi>[0], options?: Partial<ApiOptions>) {
  const api = await serveApi(database, options);
  onTestFinished(() => api.close());
  return api;
}
