import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exampleFiles } from '../../src/init/example.js';
import { scratchFolder } from './cli.js';

/** The network that `init` writes, or other files, in a scratch folder. */
export function scratchProject(files = exampleFiles('mine')) {
  const folder = scratchFolder();
  function write(path: string, text: string | Buffer) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  for (const [path, text] of Object.entries(files)) write(path, text);
  const read = (path: string) => readFileSync(join(folder, path), 'utf8');
  return {
    folder,
    read,
    write,
    edit(path: string, from: string, to: string) {
      if (!read(path).includes(from)) throw new Error(`${path} does not hold ${from}`);
      write(path, read(path).replace(from, to));
    },
  };
}
