import { afterAll, beforeAll, onTestFinished } from 'vitest';
import type { ApiOptions } from '../../src/api/server.js';
import { Scenario, type ScenarioOptions } from '../../src/networks/powerloom/demo/scenario.js';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { serveApi, type TestApi } from '../support/api.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain, type IndexOptions } from '../support/indexing.js';

/** A chain, indexed and served for all the tests of a file. Its parts are there once they run. */
export function sharedIndex(chain: Blockchain, network?: string, options?: IndexOptions) {
  const world = {} as { database: TestDatabase; api: TestApi };
  beforeAll(async () => {
    world.database = await createDatabase(undefined, network);
    await indexChain(world.database, chain, options);
    world.api = await serveApi(world.database);
  });
  afterAll(async () => {
    await world.api.close();
    await world.database.drop();
  });
  return world;
}

/** The same for a simulated Powerloom. */
export function sharedWorld(size: ScenarioOptions = {}, script?: (scenario: Scenario) => void) {
  const scenario = new Scenario(size);
  script?.(scenario);
  return Object.assign(sharedIndex(scenario.chain), { scenario });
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

export const address = (byte: string) => `0x${byte.repeat(20)}`;

/** Adds what a plain scenario lacks: each of these has rules of its own in the API. */
export function addOddities({ chain, day }: Scenario) {
  const stranger = address('0d');
  chain.mine([{ kind: 'submit', epoch: 999_999_999, sender: stranger, cid: '100%_Odd' }]);
  chain.mine([{ kind: 'complete', epoch: 999_999_999, sender: stranger }]);
  chain.mine([{ kind: 'claimRewards', user: stranger, amount: 2n ** 200n }]);
  // Released on one day, and assigned on the next.
  chain.mine([{ kind: 'release', epoch: 900_000_000 }]);
  chain.mine([{ kind: 'startDay', day: day + 1 }]);
  chain.mine([{ kind: 'release', epoch: 900_000_001 }]);
  chain.mine([{ kind: 'assign', epoch: 900_000_000, validatorCount: 3, seed: 2n ** 255n }]);
}
