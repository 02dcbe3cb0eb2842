import { installIfNeeded } from './dependencies.js';
import { buildIfStale } from './dist.js';
import { become, say } from './run.js';

await installIfNeeded();
await buildIfStale();

const { loadEnvFile } = await import('../dist/src/cli/env-file.js');
await loadEnvFile().catch((error) => {
  say(`loomdex: ${error.message}`);
  process.exit(1);
});

const args = process.argv.slice(2);
const hasEndpoint = args.some((arg) => /^--rpc-url(=|$)/.test(arg)) || process.env.POWERLOOM_RPC_URL?.trim();
if (!hasEndpoint) {
  say('POWERLOOM_RPC_URL is not set, so this is the demo, on a simulated chain. Set it to index a real one.');
}
await become('bin/loomdex.js', [hasEndpoint ? 'start' : 'demo', ...args]);
