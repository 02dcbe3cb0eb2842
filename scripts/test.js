import { installIfNeeded } from './dependencies.js';
import { buildIfStale } from './dist.js';
import { become } from './run.js';

await installIfNeeded();
await buildIfStale();
await become('node_modules/vitest/vitest.mjs', ['run', ...process.argv.slice(2)]);
