// The bytes of a snapshot, inside its gzip stream. docs/operating/backup.md describes them.
import { createHash } from 'node:crypto';
import { UserError } from '../../support/errors.js';

const VERSION = 1;
const headerOf = (version: number): string => `loomdex snapshot ${String(version).padStart(3, '0')}\n`;
const MAX_FRAME_BYTES = 2 ** 20;
const CHECKSUM_BYTES = 32;

export type Section = AsyncIterable<Buffer> | Iterable<Buffer>;

function lengthOf(bytes: number): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes);
  return length;
}

/** The header, each section as frames that end with an empty one, and the checksum of all that. */
export async function* encode(sections: Iterable<Section>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  const counted = (bytes: Buffer): Buffer => {
    hash.update(bytes);
    return bytes;
  };
  yield counted(Buffer.from(headerOf(VERSION)));
  for (const section of sections) {
    for await (const chunk of section) {
      for (let start = 0; start < chunk.length; start += MAX_FRAME_BYTES) {
        const frame = chunk.subarray(start, start + MAX_FRAME_BYTES);
        yield counted(Buffer.concat([lengthOf(frame.length), frame]));
      }
    }
    yield counted(lengthOf(0));
  }
  yield hash.digest();
}

export function notASnapshot(file: string): UserError {
  return new UserError(
    `${file} is not a loomdex snapshot: give a file that \`loomdex snapshot save\` wrote.`,
  );
}

export function damaged(file: string, how: string): UserError {
  return new UserError(`${file} is damaged (${how}): copy it again, or use another snapshot.`);
}

/** Reads what `encode` wrote, holding one frame at a time. */
export class Decoder {
  private readonly hash = createHash('sha256');
  private unread: Buffer = Buffer.alloc(0);

  constructor(
    private readonly file: string,
    private readonly chunks: AsyncIterator<Buffer>,
  ) {}

  async header(): Promise<void> {
    const text = (await this.takeUpTo(headerOf(VERSION).length)).toString();
    const version = Number(/\d+/.exec(text)?.[0]);
    if (text !== headerOf(version) || !(version >= 1)) throw notASnapshot(this.file);
    if (version > VERSION) {
      throw new UserError(`${this.file} is in format ${version}, from a newer loomdex: upgrade loomdex.`);
    }
  }

  async *section(): AsyncGenerator<Buffer> {
    for (;;) {
      const length = (await this.take(4)).readUInt32BE();
      if (length === 0) return;
      if (length > MAX_FRAME_BYTES) throw damaged(this.file, 'a frame is too long');
      yield await this.take(length);
    }
  }

  async skipSection(): Promise<void> {
    const frames = this.section();
    while (!(await frames.next()).done);
  }

  async checksum(): Promise<void> {
    const expected = this.hash.copy().digest();
    if (!expected.equals(await this.take(CHECKSUM_BYTES))) throw damaged(this.file, 'its checksum is wrong');
    if ((await this.takeUpTo(1)).length > 0) throw damaged(this.file, 'it goes on after its end');
  }

  private async take(count: number): Promise<Buffer> {
    const bytes = await this.takeUpTo(count);
    if (bytes.length < count) throw damaged(this.file, 'it is cut short');
    return bytes;
  }

  private async takeUpTo(count: number): Promise<Buffer> {
    while (this.unread.length < count) {
      const next = await this.chunks.next();
      if (next.done) break;
      this.unread = Buffer.concat([this.unread, next.value]);
    }
    const bytes = this.unread.subarray(0, count);
    this.unread = this.unread.subarray(count);
    this.hash.update(bytes);
    return bytes;
  }
}
