import { onTestFinished } from 'vitest';
import type { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { type Faults, startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { followChain, type IndexOptions } from '../support/indexing.js';
import { scratchDatabase } from '../support/tables.js';

/** An endpoint that closes when the test ends. */
export async function serve(chain: Blockchain, faults: Faults = {}) {
  const endpoint = await startFaultyEndpoint(chain, faults);
  onTestFinished(() => endpoint.close());
  return endpoint;
}

/** An indexer that follows the chain into a new database until the test ends. */
export async function follow(chain: SimulatedChain, faults: Faults = {}, options: IndexOptions = {}) {
  const database = await scratchDatabase();
  const endpoint = await serve(chain, faults);
  const indexer = followChain(database, endpoint.url, options);
  onTestFinished(() => indexer.stop());
  return { database, endpoint };
}
