// npm runs this after an install in a clone, before `npm pack`, and to install loomdex from a git URL.
import { existsSync } from 'node:fs';
import { INSTALLING, installIfNeeded } from './dependencies.js';
import { buildIfStale, compiler } from './dist.js';
import { say } from './run.js';

const { env } = process;
if (env[INSTALLING]) process.exit();

if (!existsSync(compiler)) {
  // npm then links its temporary clone as the global package, and deletes it.
  if (env.npm_config_global === 'true' && env._PACOTE_NO_PREPARE_) {
    say('npm cannot install a git URL globally. Run `npm pack <URL>`, and install the file that it makes.');
    process.exit(1);
  }
  if (['ci', 'install'].includes(env.npm_command) && env.npm_config_global !== 'true') {
    say('Not building, because the development dependencies were left out.');
    process.exit();
  }
  await installIfNeeded();
}
await buildIfStale();
