// Compiles a network's folder into one module, in memory. Types are stripped and not checked.
import { readFile } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type BuildFailure, type Loader, type Plugin, transform } from 'esbuild';
import * as sdk from '../sdk/index.js';
import { UserError } from '../support/errors.js';
import { decodeText } from '../support/text-file.js';

export interface Bundle {
  readonly code: string;
  readonly sourceMap: string;
}

export const moduleUrlOf = (code: string, name: string): string =>
  `data:text/javascript;name=${name};base64,${Buffer.from(code).toString('base64')}`;

/** The SDK of the running loomdex. Another copy's `BadLog` would not be recognised. */
export const SDK_URL = moduleUrlOf(
  `export const { ${Object.keys(sdk).join(', ')} } = globalThis[Symbol.for('loomdex.sdk')];`,
  'loomdex',
);
Object.assign(globalThis, { [Symbol.for('loomdex.sdk')]: sdk });

/** The second form is how a mapping that was copied from the built-in ones imports it. */
const SDK_IMPORT = /^loomdex$|\/src\/sdk\/index\.[jt]s$/;
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/** A library stays where it is, since it may have native parts. One in TypeScript or written against the SDK cannot. */
async function isLibrary(path: string): Promise<boolean> {
  const folder = PACKAGE_FOLDER.exec(path)?.[0];
  if (folder === undefined || !/\.[cm]?js$/.test(path)) return false;
  const manifest = await readFile(resolve(folder, 'package.json'), 'utf8').catch(() => '');
  return !/"loomdex"\s*:/.test(manifest);
}

const imports: Plugin = {
  name: 'imports',
  setup(compiler) {
    compiler.onResolve({ filter: SDK_IMPORT }, () => ({ path: SDK_URL, external: true }));
    compiler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
      if (pluginData === imports || kind === 'require-call') return undefined;
      const found = await compiler.resolve(path, { kind, resolveDir, importer, pluginData: imports });
      if (!(await isLibrary(found.path))) return undefined;
      return { path: pathToFileURL(found.path).href, external: true };
    });
  },
};

/** Reads a file in any encoding, and gives it the `import.meta` that it would have by itself. */
const sources: Plugin = {
  name: 'sources',
  setup(compiler) {
    compiler.onLoad({ filter: /\.([cm]?[jt]s|json)$/ }, async ({ path }) => {
      const contents = decodeText(await readFile(path));
      const loader = extname(path).replace(/^\.[cm]?/, '') as Loader;
      if (loader === 'json' || !contents.includes('import.meta')) return { contents, loader };
      const define = {
        'import.meta.url': JSON.stringify(pathToFileURL(path).href),
        'import.meta.filename': JSON.stringify(path),
        'import.meta.dirname': JSON.stringify(dirname(path)),
      };
      const { code } = await transform(contents, { loader, define, sourcefile: path, sourcemap: 'inline' });
      return { contents: code, loader: 'js' };
    });
  },
};

export async function bundle(entry: string): Promise<Bundle> {
  const folder = dirname(entry);
  try {
    const { outputFiles } = await build({
      entryPoints: [entry],
      absWorkingDir: folder,
      outfile: 'bundle.js',
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      sourcemap: 'external',
      sourcesContent: false,
      // A tsconfig.json further up belongs to another project.
      tsconfigRaw: {},
      logLevel: 'silent',
      plugins: [imports, sources],
    });
    const textOf = (ending: string): string =>
      outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
    return { code: textOf('.js'), sourceMap: textOf('.map') };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    const place = location ? `${resolve(folder, location.file)}:${location.line}` : entry;
    const step = text.startsWith('Could not resolve')
      ? 'Check the path or, for a package, run `npm install` in that folder.'
      : 'Fix that, and run this again.';
    throw new UserError(`Cannot compile ${place}: ${text}. ${step}`);
  }
}
