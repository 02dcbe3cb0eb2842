import { VAGUE_REFUSALS } from '../../rpc/adaptive-limit.js';
import type { Fault, FaultKind } from '../../rpc/faults.js';
import type { Block } from '../parse.js';
import type { Request } from '../../rpc/request.js';
import { blockRequest, nullIfMissing, rangeLogsRequest } from '../requests.js';
import type { RangeLimits, RpcClient } from '../../rpc/rpc-client.js';
import type { LogQuery, RawLog } from '../types.js';

const ASKS_TOO_MUCH = new Set<FaultKind>(['range', 'results', 'size', 'timeout']);
/** A query that is too heavy can also look like an outage: a gateway's error, a dropped socket, a truncated reply. */
const MAY_ASK_TOO_MUCH = new Set<FaultKind>(['down', 'invalid', 'unknown']);

/** Whether a log query should be made narrower. A fault that may be a passing one must repeat at the same size first. */
export function asksTooMuch({ kind }: Fault, times: number): boolean {
  return ASKS_TOO_MUCH.has(kind) || (MAY_ASK_TOO_MUCH.has(kind) && times >= VAGUE_REFUSALS);
}

/** What the steps of fetching a range share. */
export interface Source {
  readonly rpc: RpcClient;
  readonly query: LogQuery;
  readonly method: Method;
  /** The endpoint's limits, within the user's. */
  readonly limits: () => RangeLimits;
  /** The head of the chain, as the caller saw it. */
  readonly head: number;
  readonly mayHoldLogs: (bloom: string | undefined) => boolean;
  /** Is told of each block that a node turned out to lack. */
  readonly onMissing: (block: number) => void;
  /** Whether a node has been seen so far behind that it may lack this block, and too far to check header by header. */
  readonly isLacked: (block: number) => boolean;
  /** What the endpoint has shown of itself, kept from one span to the next. */
  readonly learnt: { takesLogsByHash: boolean; mostLogs: number };
}

/** A way to read a range. Which one is used depends on the age of its blocks, and on what has gone wrong there. */
export interface Method<Claim extends Scan = Scan> {
  /** Whether a range may be wider than one query. */
  readonly spansQueries?: boolean;
  readonly maxBlocks?: number;
  /** Gives `null` if the nodes keep saying that they lack the last block. */
  scan(source: Source, blocks: { from: number; to: number }, signal: AbortSignal): Promise<Claim | null>;
  /** Throws unless the claim holds, and gives the hash of the block before it. */
  prove(source: Source, claim: Claim, watchUntil: number, signal: AbortSignal): Promise<string>;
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

function nullIfLacked(source: Source, block: number, fault: Fault, times: number): null | undefined {
  if (fault.kind === 'behind') source.onMissing(block);
  return nullIfMissing(fault, times);
}

/** A header, which shows that the node has every block up to it. Null if the nodes keep saying that they lack it. */
export function witnessRequest(source: Source, block: number): Request<Block | null> {
  return { ...blockRequest(block), recover: (fault, times) => nullIfLacked(source, block, fault, times) };
}

/** Asks for the logs of some blocks in one query, after the header of the last. */
export async function scan(
  source: Source,
  { from, to }: { from: number; to: number },
  signal: AbortSignal,
): Promise<Scan | null> {
  const query: Request<RawLog[] | null> = {
    ...rangeLogsRequest(source.query, from, to),
    recover(fault, times) {
      if (from < to && asksTooMuch(fault, times)) throw new TooLarge(fault);
      return nullIfLacked(source, to, fault, times);
    },
  };
  const [block, logs] = await source.rpc.together([witnessRequest(source, to), query], signal);
  return block && logs && { from, to: block, logs };
}
