// write:   emits schema.graphql from the code.
// check:   fails if schema.graphql is stale, or if it breaks a client of the last release.
// release: after a check that passes, makes this schema the one that later ones are held against.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, print, visit } from 'graphql';
import { buildIfStale } from './dist.js';
import { root, say } from './run.js';
import { faultsOf } from './schema-faults.js';

const CURRENT = join(root, 'schema.graphql');
// A file and not a git tag, so that a shallow clone has it. `write` never touches it.
const RELEASED = join(root, 'scripts', 'released-schema.graphql');

await buildIfStale();
const emitted = execFileSync(
  process.execPath,
  [join(root, 'bin/loomdex.js'), 'schema', '--network', 'powerloom'],
  {
    encoding: 'utf8',
  },
);
const action = process.argv[2];
if (action === 'write') writeFileSync(CURRENT, emitted);

const faults = faultsOf({
  emitted,
  committed: readFileSync(CURRENT, 'utf8'),
  released: readFileSync(RELEASED, 'utf8'),
});
faults.forEach(say);
if (faults.length > 0) process.exit(1);

if (action === 'release') {
  const bare = visit(parse(emitted), {
    StringValue: (_node, key) => (key === 'description' ? null : undefined),
  });
  writeFileSync(RELEASED, `# Written by \`npm run schema:release\`. Never edit it.\n\n${print(bare)}\n`);
}
say('schema.graphql is up to date, and breaks no client of the last release.');
