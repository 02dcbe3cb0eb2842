import { type DemoOptions, serveStory } from '../../../simulator/demo.js';
import type { Endpoint } from '../../../simulator/rpc/server.js';
import { ADDRESSES } from './contracts.js';
import { EPOCHS_PER_DAY, SymbioticStory } from './story.js';

export const DEMO_CONTRACTS = `driver=${ADDRESSES.driver}`;

/** Serves a simulated relay network that goes on growing until it is closed. */
export function startDemoChain(options: DemoOptions = {}): Promise<Endpoint> {
  const { seed, days, epochsPerDay = EPOCHS_PER_DAY, nodes } = options;
  return serveStory(new SymbioticStory({ seed, days, epochsPerDay, nodes }), epochsPerDay, options);
}
