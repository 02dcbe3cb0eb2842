import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.js';

const SOURCE = join(root, 'src', 'dashboard');

const BUNDLES = [
  { in: 'main.ts', out: 'dashboard' },
  { in: 'styles/dashboard.css', out: 'dashboard' },
  { in: 'graphiql/main.ts', out: 'graphiql' },
  { in: 'styles/graphiql.css', out: 'graphiql' },
];

/** Ready-made files, by their names under assets/vendor. */
const VENDOR = {
  'react.js': 'react/umd/react.production.min.js',
  'react-dom.js': 'react-dom/umd/react-dom.production.min.js',
  'graphiql.js': 'graphiql/dist/index.umd.js',
  'graphiql.css': 'graphiql/dist/style.css',
  'explorer.js': '@graphiql/plugin-explorer/dist/index.umd.js',
  'explorer.css': '@graphiql/plugin-explorer/dist/style.css',
};

/** The notices that must travel with copies of these files, which are named by their paths in node_modules. */
function licensesOf(files) {
  const packages = new Set(files.map((path) => /^(@[^/]+\/)?[^/]+/.exec(path)[0]));
  const notices = [...packages].sort().flatMap((name) => {
    const folder = join(root, 'node_modules', name);
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return file ? `${name}\n\n${readFileSync(join(folder, file), 'utf8')}` : [];
  });
  return notices.join('\n\n');
}

/**
 * Writes everything that browsers load into `folder`, which becomes dist/public.
 * Import development dependencies in here with `await import`: this module loads before they are installed.
 */
export async function buildBrowserFiles(folder) {
  const { build } = await import('esbuild');
  const assets = join(folder, 'assets');
  cpSync(join(SOURCE, 'public'), folder, { recursive: true });
  for (const [name, path] of Object.entries(VENDOR)) {
    cpSync(join(root, 'node_modules', path), join(assets, 'vendor', name));
  }
  const { metafile } = await build({
    absWorkingDir: SOURCE,
    entryPoints: BUNDLES,
    outdir: assets,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    logLevel: 'warning',
    metafile: true,
  });
  const bundled = Object.keys(metafile.inputs).flatMap((path) =>
    path.split('node_modules/').slice(1).slice(-1),
  );
  writeFileSync(join(assets, 'licenses.txt'), licensesOf([...Object.values(VENDOR), ...bundled]));
}
