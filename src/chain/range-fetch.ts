import { scoped } from '../support/cancel.js';
import { withDetails } from './log-details.js';
import type { Block } from './parse.js';
import { prove } from './range-proof.js';
import { type Scan, scan, type Source, TooLarge, Unproven } from './range-scan.js';
import { UNSCANNED_BLOCKS } from './range-sizer.js';
import type { Request } from '../rpc/request.js';
import { blockRequest } from './requests.js';
import type { LogRange } from './types.js';

/** An endpoint that caps its replies in silence fails the proof until the range is small enough. */
const SHRINK_AFTER = 3;
const SAMPLED_BLOCKS = 8;

export interface RangeOrder {
  readonly from: number;
  readonly to: number;
  /** See `prove`. */
  readonly watchUntil: number;
  /** Is told of the logs before their proof and their senders are fetched. */
  readonly onScan: (claim: Scan) => void;
}

export interface FetchedRange {
  readonly range: LogRange;
  /** The block of the last log in the reply, wanted or not. */
  readonly lastLogBlock: number | undefined;
}

/** Fetches a range until it is proven. Gives `null` if the chain no longer reaches it; may throw `TooLarge`. */
export function fetchRange(
  source: Source,
  order: RangeOrder,
  parent: AbortSignal,
): Promise<FetchedRange | null> {
  const { from, to } = order;
  return source.rpc.retrying(parent, async (budget, signal) => {
    for (let failures = 1; ; failures++) {
      try {
        return await scoped([signal], (attempt) => tryRange(source, order, attempt));
      } catch (error) {
        if (!(error instanceof Unproven)) throw error;
        if (failures >= SHRINK_AFTER && from < to)
          throw new TooLarge({ kind: 'invalid', message: error.message });
        await budget.failed(
          `The endpoint gives no sound account of blocks ${from} to ${to} (${error.message})`,
        );
      }
    }
  });
}

/** A few headers cost a node far less than a query for a million logs, which it would refuse in the end. */
async function landsInLogs(source: Source, to: number, signal: AbortSignal): Promise<boolean> {
  const samples = Array.from({ length: SAMPLED_BLOCKS }, (_, i): Request<Block | null> => ({
    ...blockRequest(to - i),
    recover: () => null,
  }));
  const blocks = await source.rpc.all(samples, signal);
  return blocks.some((block) => block?.bloom !== undefined && source.mayHoldLogs(block.bloom));
}

async function tryRange(
  source: Source,
  order: RangeOrder,
  signal: AbortSignal,
): Promise<FetchedRange | null> {
  if (order.to - order.from >= UNSCANNED_BLOCKS && (await landsInLogs(source, order.to, signal))) {
    throw new TooLarge({ kind: 'size', message: 'a leap over empty blocks would land in logs' });
  }
  const claim = await scan(source, order.from, order.to, signal);
  if (!claim) {
    const [head] = await source.rpc.all([blockRequest('latest')], signal);
    if (head.header.number < order.to) return null;
    throw new Unproven('it does not serve them, though its head is past them');
  }
  order.onScan(claim);
  const [parentHash, logs] = await Promise.all([
    prove(source, claim, order.watchUntil, signal),
    withDetails(source, claim.logs, signal),
  ]);
  const range = { from: claim.from, parentHash, to: claim.to.header, logs };
  return { range, lastLogBlock: claim.logs.at(-1)?.blockNumber };
}
