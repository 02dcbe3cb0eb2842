import { UserError } from '../support/errors.js';

/** Why a call got no usable answer. docs/operating/endpoints.md says what is done about each kind. */
export type FaultKind =
  | 'range' // too many blocks in a log query
  | 'results' // too many logs in its answer
  | 'size' // too many bytes, either way
  | 'batch' // too many calls in one request
  | 'timeout'
  | 'rate'
  | 'behind' // the node does not have the block or transaction yet
  | 'pruned' // the node does not have it any more
  | 'unsupported'
  | 'denied' // a bad key or a spent quota
  | 'reverted'
  | 'rejected' // a transaction that the node will not run: its nonce, funds, gas or fee
  | 'down'
  | 'invalid' // a cut, partial or malformed reply
  | 'unknown';

/** Plain data rather than an Error: one bad reply can make hundreds. */
export interface Fault {
  readonly kind: FaultKind;
  /** Safe to print: one short line with no secret of the URL. */
  readonly message: string;
  /** The limit that a refusal named. */
  readonly limit?: number | undefined;
}

/** A refusal that no retry can mend. */
export class RpcError extends UserError {
  override readonly name = 'RpcError';

  constructor(
    message: string,
    readonly fault: Fault,
  ) {
    super(message);
  }
}

/** Thrown by a parser for a well-formed reply which shows that the node lacks what was asked for. */
export class Behind extends Error {}

export function deniedError(origin: string, fault: Fault): RpcError {
  return new RpcError(
    `The endpoint ${origin} denies access (${fault.message}): check the URL, its key or --rpc-header, and its quota, or give another --rpc-url.`,
    fault,
  );
}

export function refusalError(origin: string, method: string, fault: Fault): RpcError {
  const advice: Partial<Record<FaultKind, string>> = {
    pruned: ': give an archive node as --rpc-url',
    unsupported: ': give an --rpc-url that serves this method',
  };
  return new RpcError(
    `The endpoint ${origin} refused ${method} (${fault.message})${advice[fault.kind] ?? ''}.`,
    fault,
  );
}

const TRIES_BY_HASH = 3;

/** A node that takes no block hash as a parameter says so in many wordings, so any that repeats is taken as that. */
export function refusesHash(
  { kind }: Fault,
  times: number,
  vague: readonly FaultKind[] = ['unknown'],
): boolean {
  return kind === 'unsupported' || (vague.includes(kind) && times >= TRIES_BY_HASH);
}
