// npm runs this after an install in a clone, before `npm pack`, and to install loomdex from a git URL.
import { existsSync } from 'node:fs';
import { INSTALLING, installIfNeeded } from './dependencies.js';
import { buildIfStale, compiler } from './dist.js';
import { root, say } from './run.js';

const { env } = process;
const installingHere = ['ci', 'install'].includes(env.npm_command) && env.INIT_CWD === root;

if (env[INSTALLING]) process.exit();
if (!existsSync(compiler)) {
  if (installingHere && env.npm_config_global !== 'true') {
    say('Not building, because the development dependencies were left out.');
    process.exit();
  }
  await installIfNeeded();
}
await buildIfStale();
