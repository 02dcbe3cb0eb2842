import { type DemoOptions, serveStory } from '../../../simulator/demo.js';
import type { Endpoint } from '../../../simulator/rpc/server.js';
import { MAINNET_SIZE, PolygonStory } from './story.js';

/** Serves a simulated Polygon that goes on growing until it is closed. */
export function startDemoChain(options: DemoOptions = {}): Promise<Endpoint> {
  const { seed, days = 14, epochsPerDay = MAINNET_SIZE.epochsPerDay, nodes } = options;
  return serveStory(new PolygonStory({ seed, days, epochsPerDay, nodes }), epochsPerDay, options);
}
