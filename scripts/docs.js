import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildIfStale } from './dist.js';
import { root } from './run.js';
import { definitions, settingsPage } from './settings-page.js';

await buildIfStale();
const file = join(root, 'docs', 'settings.md');
const defined = await definitions((name) => import(`../dist/src/cli/${name}.js`));
writeFileSync(file, await settingsPage(readFileSync(file, 'utf8'), ...defined));
