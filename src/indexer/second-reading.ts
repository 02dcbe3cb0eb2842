// A node can show a new block before it has that block's logs. So blocks that were indexed while new
// are read once more when they have settled, and only then count as final.
import type { Header, LogRange, Span } from '../chain/types.js';
import type { Session } from '../postgres/session.js';
import { type IndexedLogs, readIndexedLogs } from '../store/indexed-logs.js';
import { groupBy } from '../support/group.js';
import type { Source } from './source.js';

type Read = <Result>(work: (session: Session) => Promise<Result>) => Promise<Result>;

/** The first block of a range that the index has wrong. A log that only the index has is no proof against it. */
async function firstWrongBlock(
  source: Source,
  range: LogRange,
  indexed: IndexedLogs,
): Promise<number | undefined> {
  const handled = range.logs.filter(
    (log) => !source.routes.of(log)?.handler.isActivity || log.blockNumber >= indexed.activityFrom,
  );
  const wrong = [...groupBy(handled, ({ blockNumber }) => blockNumber)].find(([number, logs]) => {
    const block = indexed.blocks.get(number);
    return block?.hash !== logs[0]?.blockHash || (block?.logCount ?? Infinity) < logs.length;
  })?.[0];
  const seen = new Set(handled.map(({ blockNumber }) => blockNumber));
  for (const [number, { hash }] of indexed.blocks) {
    if (seen.has(number) || number > (wrong ?? Infinity)) continue;
    if (((await source.chain.header(number))?.hash ?? hash) !== hash) return number;
  }
  return wrong;
}

/** Reads blocks again, and gives the last one found right and, if there is one, the first found wrong. */
export async function readAgain(
  source: Source,
  read: Read,
  span: Span,
): Promise<{ right: Header | undefined; wrong: number | undefined }> {
  let right: Header | undefined;
  for await (const range of source.ranges({ ...span, bare: true })) {
    const indexed = await read((session) => readIndexedLogs(session, range.from, range.to.number));
    const wrong = await firstWrongBlock(source, range, indexed);
    if (wrong !== undefined) return { right, wrong };
    right = range.to;
  }
  return { right, wrong: undefined };
}
