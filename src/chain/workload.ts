import type { Request } from '../rpc/request.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import { detailCalls } from './log-details.js';
import { QUERIES_PER_RANGE } from './ranges/sizer.js';
import { type Blocks, cut } from './ranges/log-queries.js';
import { rangeLogsRequest } from './requests.js';
import type { LogQuery, RawLog } from './types.js';

const SAMPLES = 16;
const MOST_SAMPLED_BLOCKS = 2_000;
/** A range's queries come with two headers. */
const CALLS_PER_QUERY = 1 + 2 / QUERIES_PER_RANGE;

/** What reading some blocks costs, judged from a sample of each part of them. */
export interface Workload {
  /** The calls that the blocks after this one take, at the endpoint's limits as they are known now. */
  callsAfter(block: number): number;
  /** The calls for the log queries alone, over so many blocks. */
  queriesFor(blocks: number): number;
}

/** Takes one log query for each sample, ahead of any other work. */
export async function sampleWorkload(
  rpc: RpcClient,
  stretches: readonly (Blocks & { readonly query: LogQuery })[],
  queryBlocks: () => number,
  signal: AbortSignal | undefined,
): Promise<Workload> {
  const total = stretches.reduce((sum, { from, to }) => sum + to - from + 1, 0);
  const parts = stretches.flatMap(({ query, ...blocks }) => {
    // A short stretch gets several samples too, as it is often the one with the activity.
    const size = Math.min(total / SAMPLES, (4 * (blocks.to - blocks.from + 1)) / SAMPLES);
    return cut(blocks, Math.max(MOST_SAMPLED_BLOCKS, Math.ceil(size))).map((part) => ({
      ...part,
      query,
      callsPerBlock: 0,
    }));
  });

  for (
    let open = parts, blocks = MOST_SAMPLED_BLOCKS;
    open.length > 0 && blocks >= 1;
    blocks = Math.floor(blocks / 4)
  ) {
    blocks = Math.min(blocks, queryBlocks());
    const requests = open.map((part): Request<boolean> => {
      const from = Math.max(part.from, Math.floor((part.from + part.to - blocks) / 2));
      const to = Math.min(part.to, from + blocks - 1);
      const request = rangeLogsRequest(part.query, from, to);
      const note = (logs: RawLog[]): boolean => {
        part.callsPerBlock = detailCalls(part.query, logs) / (to - from + 1);
        return true;
      };
      return {
        ...request,
        parse: (result) => note(request.parse(result)),
        recover: ({ kind }) => (kind === 'rate' || kind === 'batch' ? undefined : false),
      };
    });
    const sampled = await rpc.urgently(requests, signal);
    open = open.filter((_, index) => !sampled[index]);
  }

  const queriesFor = (blocks: number): number => (blocks * CALLS_PER_QUERY) / queryBlocks();
  return {
    queriesFor,
    callsAfter(block) {
      const perBlock = queriesFor(1);
      const costs = parts.map(
        ({ from, to, callsPerBlock }) =>
          Math.max(0, to - Math.max(block, from - 1)) * (callsPerBlock + perBlock),
      );
      return Math.ceil(costs.reduce((sum, calls) => sum + calls, 0));
    },
  };
}
