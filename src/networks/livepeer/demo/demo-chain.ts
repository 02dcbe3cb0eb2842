import { type DemoOptions, serveStory } from '../../../simulator/demo.js';
import type { Endpoint } from '../../../simulator/rpc/server.js';
import { LivepeerStory, SLOTS_PER_ROUND } from './story.js';

/** Serves a simulated Livepeer that goes on growing until it is closed. */
export function startDemoChain(options: DemoOptions = {}): Promise<Endpoint> {
  const { seed, days = 14, nodes } = options;
  const story = new LivepeerStory({ seed, days, nodes });
  return serveStory(story, SLOTS_PER_ROUND, options, () => story.mineSlots(1));
}
