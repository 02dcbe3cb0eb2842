import { installIfNeeded } from './dependencies.js';
import { buildIfStale } from './dist.js';
import { become, say } from './run.js';

await installIfNeeded();
await buildIfStale();

const { loadEnvFile } = await import('../dist/src/cli/env-file.js');
// The command itself refuses a line that is malformed.
await loadEnvFile([]).catch((error) => {
  say(`loomdex: ${error.message}`);
  process.exit(1);
});

const args = process.argv.slice(2);
const isSet = (flag, ...variables) =>
  args.some((arg) => arg.split('=')[0] === flag) || variables.some((name) => process.env[name]?.trim());
const hasEndpoint = isSet('--rpc-url', 'LOOMDEX_RPC_URL', 'POWERLOOM_RPC_URL');
if (!hasEndpoint) {
  say('No endpoint is set, so this is the demo, on a simulated chain. Give --rpc-url to index a real one.');
  if (!isSet('--network', 'LOOMDEX_NETWORK')) args.unshift('--network', 'polygon');
}
await become('bin/loomdex.js', [hasEndpoint ? 'start' : 'demo', ...args]);
