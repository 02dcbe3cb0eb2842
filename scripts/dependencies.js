import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, say } from './run.js';

/** Set during our own `npm ci`, which runs the `prepare` script in its turn. */
export const INSTALLING = 'LOOMDEX_INSTALLING';

const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});

/** Compares the lock file with npm's own record of what it installed, so file dates do not matter. */
function isInstalled() {
  const installed = packagesIn(join(root, 'node_modules', '.package-lock.json'));
  return Object.entries(packagesIn(join(root, 'package-lock.json'))).every(([path, wanted]) => {
    if (path === '') return true;
    return path in installed ? installed[path].version === wanted.version : wanted.optional === true;
  });
}

export async function installIfNeeded() {
  // A link leads to packages that someone else looks after, and `npm ci` would empty them.
  if (lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (isInstalled()) return;
  say('Installing the dependencies...');
  // An outer npm hands its settings down, as in `npm install --global .` or `npm pack --dry-run`.
  const here = [`--prefix=${root}`, '--global=false', '--dry-run=false'];
  const args = ['ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error', ...here];
  const npm = process.env.npm_execpath;
  const env = { [INSTALLING]: '1' };
  await (npm?.endsWith('npm-cli.js') ? run(process.execPath, [npm, ...args], env) : run('npm', args, env));
}
