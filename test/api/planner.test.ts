import { describePlanner } from './properties.js';
import { addOddities, sharedWorld } from './world.js';

const world = sharedWorld({ days: 10, epochsPerDay: 7 }, addOddities);

describePlanner(world, world.scenario.chain, 1);
