import { mkdirSync } from 'node:fs';

/**
 * Writes everything that browsers load into `folder`, which becomes dist/public.
 * Import development dependencies in here with `await import`: this module loads before they are installed.
 */
export async function buildBrowserFiles(folder) {
  mkdirSync(folder);
}
