import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { damaged, Decoder, notASnapshot } from './format.js';
import { Manifest } from './manifest.js';

const MAX_MANIFEST_BYTES = 2 ** 20;

async function* unzip(file: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  let begun = false;
  try {
    // It is read twice, which a pipe does not allow.
    if (!(await stat(file)).isFile()) throw new Error('it is not a plain file');
    const gunzip = createGunzip({ chunkSize: 2 ** 18 });
    for await (const chunk of pipeline(createReadStream(file, { signal }), gunzip, () => undefined)) {
      begun = true;
      yield chunk as Buffer;
    }
  } catch (error) {
    signal.throwIfAborted();
    const code = codeOf(error);
    if (code === 'Z_BUF_ERROR') throw damaged(file, 'it is cut short');
    if (!begun && messageOf(error) === 'incorrect header check') throw notASnapshot(file);
    if (code?.startsWith('Z_')) throw damaged(file, messageOf(error));
    const cause = code === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UserError(`Cannot read ${file} (${cause}): check the path.`);
  }
}

async function readManifest(file: string, decoder: Decoder): Promise<Manifest> {
  let bytes = Buffer.alloc(0);
  for await (const frame of decoder.section()) {
    bytes = Buffer.concat([bytes, frame]);
    if (bytes.length > MAX_MANIFEST_BYTES) throw damaged(file, 'its manifest is too long');
  }
  try {
    return Manifest.parse(JSON.parse(bytes.toString()));
  } catch {
    throw damaged(file, 'its manifest cannot be read');
  }
}

/** Lets `work` take each table's section from the decoder. Resolves only if the whole file proves sound. */
export async function readSnapshot<Result>(
  file: string,
  signal: AbortSignal,
  work: (manifest: Manifest, decoder: Decoder) => Promise<Result>,
): Promise<Result> {
  const chunks = unzip(file, signal);
  try {
    const decoder = new Decoder(file, chunks);
    await decoder.header();
    const result = await work(await readManifest(file, decoder), decoder);
    await decoder.checksum();
    return result;
  } finally {
    await chunks.return(undefined);
  }
}

/** Reads the file to its end, so that damage is named as such and never reaches a database. */
export function checkSnapshot(file: string, signal: AbortSignal): Promise<Manifest> {
  return readSnapshot(file, signal, async (manifest, decoder) => {
    for (let left = manifest.tables.length; left > 0; left--) await decoder.skipSection();
    return manifest;
  });
}
