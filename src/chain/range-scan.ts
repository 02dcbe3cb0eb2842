import type { Fault, FaultKind } from '../rpc/faults.js';
import type { Block } from './parse.js';
import type { Request } from '../rpc/request.js';
import { blockRequest, nullIfMissing, rangeLogsRequest } from './requests.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import type { LogQuery, RawLog } from './types.js';

const ASKS_TOO_MUCH = new Set<FaultKind>(['range', 'results', 'size', 'timeout', 'unknown']);
/** A query that is too heavy can also look like an outage: a gateway's error, a dropped socket, a cut reply. */
const MAY_ASK_TOO_MUCH = new Set<FaultKind>(['down', 'invalid']);
const SUSPECT_AFTER = 3;

/** What the steps of fetching a range share. */
export interface Source {
  readonly rpc: RpcClient;
  readonly query: LogQuery;
  /** The head of the chain, as the caller saw it. */
  readonly head: number;
  readonly mayHoldLogs: (bloom: string | undefined) => boolean;
  /** Is told of each block that a node turned out to lack. */
  readonly onMissing: (block: number) => void;
  /** How many more times to ask about a silence that is too long to check block by block. */
  readonly confirmations: () => number;
  /** What the endpoint has shown of itself, kept from one span to the next. */
  readonly learnt: { takesLogsByHash: boolean };
}

/** One reply's claim about some blocks, not yet proven. */
export interface Scan {
  readonly from: number;
  readonly to: Block;
  readonly logs: readonly RawLog[];
}

/** The endpoint will not serve so many blocks at once. */
export class TooLarge extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

/** The replies about a range do not add up: a node lagged, or the chain changed while it was read. */
export class Unproven extends Error {}

/**
 * Asks for the logs of some blocks, after the header of the last as a witness that the node has them all.
 * Gives `null` if the nodes keep saying that they lack it.
 */
export async function scan(
  source: Source,
  from: number,
  to: number,
  signal: AbortSignal,
): Promise<Scan | null> {
  const missing = (fault: Fault, times: number): null | undefined => {
    if (fault.kind === 'behind') source.onMissing(to);
    return nullIfMissing(fault, times);
  };
  const witness: Request<Block | null> = { ...blockRequest(to), recover: missing };
  const query: Request<RawLog[] | null> = {
    ...rangeLogsRequest(source.query, from, to),
    recover(fault, times) {
      const suspect = MAY_ASK_TOO_MUCH.has(fault.kind) && times >= SUSPECT_AFTER;
      if (from < to && (suspect || ASKS_TOO_MUCH.has(fault.kind))) throw new TooLarge(fault);
      return missing(fault, times);
    },
  };
  const [block, logs] = await source.rpc.together([witness, query], signal);

  return block && logs && { from, to: block, logs };
}
