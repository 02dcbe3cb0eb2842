// The logs of more blocks than one query may span, and the check for replies that were capped in silence.
import type { Fault } from '../../rpc/faults.js';
import type { Request } from '../../rpc/request.js';
import type { Asker } from '../../rpc/rpc-client.js';
import { inOrder } from '../parse.js';
import { asksTooMuch, type Source, TooLarge, Unproven } from './scan.js';
import { MAX_WEIGHT_AHEAD, QUERIES_PER_RANGE, weightOf } from './sizer.js';
import { nullIfMissing, rangeLogsRequest } from '../requests.js';
import type { RawLog } from '../types.js';

/** A reply with this many logs is always checked for a cap, since the nodes behind one URL may differ. */
const MANY_LOGS = 100;

export interface Blocks {
  readonly from: number;
  readonly to: number;
}

export function cut({ from, to }: Blocks, size: number, firstSize = size): Blocks[] {
  const pieces: Blocks[] = [];
  for (let next = from, step = firstSize; next <= to; next += step, step = size)
    pieces.push({ from: next, to: Math.min(to, next + step - 1) });
  return pieces;
}

export function unionOf(replies: readonly (readonly RawLog[])[]): RawLog[] {
  try {
    return inOrder(replies.flat());
  } catch {
    throw new Unproven('the replies are of different branches');
  }
}

/** Gives the fault of a query that a narrower one may get past. */
function queryOf(source: Source, { from, to }: Blocks): Request<RawLog[] | Fault> {
  return {
    ...rangeLogsRequest(source.query, from, to),
    recover(fault, times) {
      if (from < to && asksTooMuch(fault, times)) return fault;
      if (fault.kind === 'behind') source.onMissing(to);
      if (nullIfMissing(fault, times) === null) throw new Unproven(`no node has block ${to}`);
      return undefined;
    },
  };
}

/** The logs of some blocks in chain order, from as few queries as the endpoint allows. May throw `TooLarge`. */
export async function queryLogs(
  source: Source,
  asker: Asker,
  blocks: Blocks,
  signal: AbortSignal,
): Promise<RawLog[]> {
  const replies: (Blocks & { logs: RawLog[] })[] = [];
  let weight = 0;
  const weighed = (request: Request<RawLog[] | Fault>): Request<RawLog[] | Fault> => ({
    ...request,
    parse(result) {
      const logs = request.parse(result) as RawLog[];
      weight += weightOf(logs, source.query);
      // Dropped at once, so that many queries which land in dense blocks cannot fill the memory.
      return weight > MAX_WEIGHT_AHEAD && blocks.from < blocks.to
        ? { kind: 'size', message: 'too many logs to hold' }
        : logs;
    },
  });

  // Only the first query probes for a higher limit, so a failed probe costs one call.
  const limits = source.limits();
  for (let open = cut(blocks, limits.provenBlocks, limits.blocks); open.length > 0;) {
    const answers = await asker.all(
      open.map((piece) => weighed(queryOf(source, piece))),
      signal,
    );
    open = open.flatMap((piece, index) => {
      const answer = answers[index] ?? [];
      if (!Array.isArray(answer)) return narrower(source, piece, answer, open.length);
      replies.push({ ...piece, logs: answer });
      return [];
    });
  }
  await Promise.all(replies.map((reply) => checkForCap(source, asker, reply, signal)));
  return replies.sort((a, b) => a.from - b.from).flatMap(({ logs }) => logs);
}

function narrower(source: Source, piece: Blocks, fault: Fault, pieces: number): Blocks[] {
  const blocks = piece.to - piece.from + 1;
  const { provenBlocks } = source.limits();
  const size = provenBlocks < blocks ? provenBlocks : Math.ceil(blocks / 2);
  const isAboutBlocks = fault.kind === 'range' || fault.kind === 'unknown';
  if (!isAboutBlocks || blocks / size > Math.max(2, (2 * QUERIES_PER_RANGE) / pieces))
    throw new TooLarge(fault);
  return cut(piece, size);
}

/**
 * Some endpoints keep only the oldest or the newest logs of a long reply, and give no error. No reply is longer than
 * such a cap, so only the longest so far can be capped. For those, the blocks at each end are asked for again.
 */
export async function checkForCap(
  source: Source,
  asker: Asker,
  { from, to, logs }: Blocks & { readonly logs: readonly RawLog[] },
  signal: AbortSignal,
): Promise<void> {
  const [first, last] = [logs[0]?.blockNumber, logs.at(-1)?.blockNumber];
  const { learnt } = source;
  if (first === undefined || last === undefined || first === last) return;
  if (logs.length < Math.min(learnt.mostLogs, MANY_LOGS)) return;
  learnt.mostLogs = Math.max(learnt.mostLogs, logs.length);
  const ends = await asker.all(
    [queryOf(source, { from, to: first }), queryOf(source, { from: last, to })],
    signal,
  );
  [first, last].forEach((block, index) => {
    const again = ends[index] ?? [];
    if (!Array.isArray(again)) throw new TooLarge(again);
    if (again.length > logs.filter(({ blockNumber }) => blockNumber === block).length)
      throw new TooLarge({ kind: 'results', message: 'a reply was cut short', limit: logs.length });
  });
}
