import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { buildBrowserFiles } from './browser.js';
import { root, run, say } from './run.js';

const SOURCES = ['abi', 'mappings', 'migrations', 'src', 'scripts', 'tsconfig.json', 'package-lock.json'];
const STAMP = 'dist/.stamp';

export const compiler = join(root, 'node_modules', 'typescript', 'bin', 'tsc');

/** A digest of the names and contents of everything at these paths. */
function digest(paths) {
  const hash = createHash('sha256');
  const add = (path) => {
    const stat = fs.statSync(join(root, path), { throwIfNoEntry: false });
    if (stat?.isFile() && path !== STAMP) hash.update(`${path}\0`).update(fs.readFileSync(join(root, path)));
    if (!stat?.isDirectory()) return;
    for (const name of fs.readdirSync(join(root, path)).sort()) add(`${path}/${name}`);
  };
  paths.forEach(add);
  return hash.digest('hex');
}

/** Builds beside dist and then swaps, so that no stale file stays and a failed build leaves the last good one. */
export async function build({ checkTypes }) {
  say('Building...');
  const sources = digest(SOURCES);
  const draft = join(root, `.dist-${process.pid}`);
  process.once('exit', () => fs.rmSync(draft, { recursive: true, force: true }));
  const options = ['--outDir', draft, '--incremental', 'false', '--tsBuildInfoFile', 'null'];
  await run(process.execPath, [compiler, ...options, '--noCheck', String(!checkTypes)]);
  await buildBrowserFiles(join(draft, 'public'));
  fs.rmSync(join(root, 'dist'), { recursive: true, force: true });
  fs.renameSync(draft, join(root, 'dist'));
  fs.writeFileSync(join(root, STAMP), sources + digest(['dist']));
}

export async function buildIfStale() {
  const stamp = fs.existsSync(join(root, STAMP)) && fs.readFileSync(join(root, STAMP), 'utf8');
  if (stamp !== digest(SOURCES) + digest(['dist'])) await build({ checkTypes: false });
}
