import { randomBytes } from 'node:crypto';
import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { flushToDisk } from '../../support/flush.js';
import { encode, type Section } from './format.js';

/** What the file system refuses with. A lost connection to the database has other codes. */
const FILE_FAULTS = /^E(ACCES|PERM|NOSPC|DQUOT|FBIG|ROFS|IO|NOTDIR|EXIST|NOENT|NAMETOOLONG)$/;

/** Replaces the file only once the new one is complete and on disk. */
export async function writeSnapshot(file: string, sections: Iterable<Section>): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const existing = await stat(target).catch(() => undefined);
  if (existing && !existing.isFile()) throw new UserError(`${file} is a folder or a device: name a file.`);
  const draft = `${target}.${randomBytes(4).toString('hex')}.partial`;
  try {
    await mkdir(dirname(target), { recursive: true });
    const output = await open(draft, 'wx', 0o600);
    await pipeline(
      encode(sections),
      // Most of the bytes are hashes, which a slower level cannot shrink.
      createGzip({ level: constants.Z_BEST_SPEED, chunkSize: 2 ** 18 }),
      output.createWriteStream(),
    );
    await flushToDisk(draft);
    await rename(draft, target);
    await flushToDisk(dirname(target));
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    if (!FILE_FAULTS.test(codeOf(error) ?? '')) throw error;
    throw new UserError(`Cannot write ${file} (${messageOf(error)}): make room or choose another path.`);
  }
}
