import { scoped } from '../../support/cancel.js';
import { withDetails } from '../log-details.js';
import type { Block } from '../parse.js';
import { isCrowded } from '../bloom.js';
import { BY_HASH } from './careful.js';
import { type Scan, type Source, TooLarge, Unproven } from './scan.js';
import { UNSCANNED_BLOCKS, WIDEST_SHARED_QUERY } from './sizer.js';
import type { Request } from '../../rpc/request.js';
import { blockRequest } from '../requests.js';
import type { LogRange } from '../types.js';

/** A range that fails so often is split, and once it is small, read block by block. */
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
        const method = failures > SHRINK_AFTER ? BY_HASH : source.method;
        return await scoped([signal], (attempt) => tryRange({ ...source, method }, order, attempt));
      } catch (error) {
        if (!(error instanceof Unproven)) throw error;
        if (failures > 1 && !(await reaches(source, to, signal))) return null;
        if (failures >= SHRINK_AFTER && to - from >= BY_HASH.maxBlocks)
          throw new TooLarge({ kind: 'invalid', message: error.message });
        await budget.failed(
          `The endpoint gives replies that do not agree on blocks ${from} to ${to} (${error.message})`,
        );
      }
    }
  });
}

async function reaches(source: Source, to: number, signal: AbortSignal): Promise<boolean> {
  return (await source.rpc.all([blockRequest('latest')], signal))[0].header.number >= to;
}

/** A few headers cost a node far less than a query for a million logs, which it would refuse in the end. */
async function landsInLogs(source: Source, to: number, signal: AbortSignal): Promise<boolean> {
  const samples = Array.from({ length: SAMPLED_BLOCKS }, (_, i): Request<Block | null> => ({
    ...blockRequest(to - i),
    recover: () => null,
  }));
  const blooms = (await source.rpc.all(samples, signal)).flatMap((block) => block?.bloom ?? []);
  // On a busy chain most filters match anything, and say nothing. Among quiet blocks, a crowded one does point to logs.
  const isBusy = blooms.filter(isCrowded).length > blooms.length / 2;
  return blooms.some((bloom) => !(isBusy && isCrowded(bloom)) && source.mayHoldLogs(bloom));
}

async function tryRange(
  source: Source,
  order: RangeOrder,
  signal: AbortSignal,
): Promise<FetchedRange | null> {
  const isWide =
    order.to - order.from >= UNSCANNED_BLOCKS && source.limits().provenBlocks > WIDEST_SHARED_QUERY;
  if (isWide && (await landsInLogs(source, order.to, signal))) {
    throw new TooLarge({ kind: 'size', message: 'a wide range would end in logs' });
  }
  const claim = await source.method.scan(source, order, signal);
  if (!claim) {
    if (!(await reaches(source, order.to, signal))) return null;
    throw new Unproven('it does not serve them, though its head is past them');
  }
  order.onScan(claim);
  const [parentHash, logs] = await Promise.all([
    source.method.prove(source, claim, order.watchUntil, signal),
    withDetails(source, claim, signal),
  ]);
  const range = { from: claim.from, parentHash, to: claim.to.header, logs };
  return { range, lastLogBlock: claim.logs.at(-1)?.blockNumber };
}
