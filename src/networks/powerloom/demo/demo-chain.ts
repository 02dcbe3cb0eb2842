import { type DemoOptions, serveStory } from '../../../simulator/demo.js';
import type { Endpoint } from '../../../simulator/rpc/server.js';
import { Scenario } from './scenario.js';

/** Serves a simulated Powerloom that goes on growing until it is closed. */
export function startDemoChain(options: DemoOptions = {}): Promise<Endpoint> {
  const { seed = 1, days = 14, epochsPerDay = 300 } = options;
  const scenario = new Scenario({ seed, days, epochsPerDay, epochSeconds: 12, nodes: 7, finalityDepth: 100 });
  return serveStory(scenario, epochsPerDay, options);
}
