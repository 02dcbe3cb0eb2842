import { installIfNeeded } from './dependencies.js';
import { buildIfStale } from './dist.js';
import { become } from './run.js';

await installIfNeeded();
await buildIfStale();
await become('bench/main.js', process.argv.slice(2));
