// check:   fails if the types that the package exports would break a network that was written for the last release.
// release: makes these types the ones that later ones are compared with.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildIfStale } from './dist.js';
import { root, say } from './run.js';
import { breakingChanges, surfaceOf } from './sdk-surface.js';

const RELEASED = join(root, 'scripts', 'released-sdk.txt');
const HEADING = '# Written by `npm run sdk:release`. Never edit it.';

await buildIfStale();
const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const typed = Object.entries(exports).filter(([, { types }]) => types);
const current = surfaceOf(
  Object.fromEntries(typed.map(([path, { types }]) => [join(name, path), join(root, types)])),
);

if (process.argv[2] === 'release') {
  writeFileSync(RELEASED, `${[HEADING, ...current].join('\n')}\n`);
} else {
  const changes = breakingChanges(readFileSync(RELEASED, 'utf8').trim().split(/\r?\n/).slice(1), current);
  changes.forEach(say);
  if (changes.length > 0) {
    say('These can break a network. Undo them or, if they are meant or harmless, run `npm run sdk:release`.');
    process.exit(1);
  }
}
