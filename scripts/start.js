import { existsSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { installIfNeeded } from './dependencies.js';
import { buildIfStale } from './dist.js';
import { become, say } from './run.js';

await installIfNeeded();
await buildIfStale();

const args = process.argv.slice(2);
const variables = {
  ...(existsSync('.env') && parseEnv(readFileSync('.env', 'utf8').trimStart())),
  ...process.env,
};
const hasEndpoint = args.some((arg) => /^--rpc-url(=|$)/.test(arg)) || variables.POWERLOOM_RPC_URL?.trim();

if (!hasEndpoint) {
  say('POWERLOOM_RPC_URL is not set, so this is the demo, on a simulated chain. Set it to index a real one.');
}
await become('bin/loomdex.js', [hasEndpoint ? 'start' : 'demo', ...args]);
