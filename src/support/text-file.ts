import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { codeOf, messageOf, UserError } from './errors.js';

function utf16Of(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  // With no byte-order mark, the zero half of the first character gives it away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/** Whether `decodeText` reads these bytes with no code page. */
export function isUnicode(bytes: Uint8Array): boolean {
  return utf16Of(bytes) !== undefined || isUtf8(bytes);
}

/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else a code page. */
export function decodeText(bytes: Uint8Array, codePage = 'windows-1252'): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Streaming avoids a shortcut by which some versions of Node read windows-1252 as Latin-1.
    return new TextDecoder(codePage).decode(bytes, { stream: true });
  }
}

/** Reads a file that a user named, refusing one over `maxMegabytes` before reading it. */
export async function readUserFile(path: string, maxMegabytes: number): Promise<Buffer> {
  try {
    if ((await stat(path)).size <= maxMegabytes * 1_000_000) return await readFile(path);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UserError(`Cannot read ${path} (${cause}): check the path.`);
  }
  throw new UserError(`${path} is over the limit of ${maxMegabytes} MB: check that it is the right file.`);
}
