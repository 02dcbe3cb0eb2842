import { installIfNeeded } from './dependencies.js';
import { build } from './dist.js';

await installIfNeeded();
await build({ checkTypes: true });
