// Loaded before loomdex, to report the most memory that the process ever held.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) process.on('exit', () => console.log(`peak ${process.resourceUsage().maxRSS} KiB`));
