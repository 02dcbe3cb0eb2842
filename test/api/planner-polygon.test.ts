// The same properties on a network with duties, rewards from the chain, UTC days and entities of its own.
import { vi } from 'vitest';
import { ADDRESSES } from '../../src/networks/polygon/demo/deployment.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { describePlanner } from './properties.js';
import { sharedIndex } from './world.js';

vi.mock('../support/schema.js', async (original) => {
  const { model, schema } = await (await original<typeof import('../support/schema.js')>()).apiOf('polygon');
  return { MODEL: model, SCHEMA: schema };
});

const { chain } = new PolygonStory({ days: 9, epochsPerDay: 4, nodes: 12 });

describePlanner(sharedIndex(chain, 'polygon', { contracts: ADDRESSES, since: 'all' }), chain, 0.4);
