import type { Blockchain } from '../blockchain.js';
import { placeOf } from '../hashes.js';

/** One node's view of a chain. Nodes behind one URL can differ in how far they have come. */
export interface Backend {
  readonly chain: Blockchain;
  readonly head: number;
  readonly finalityDepth: number | null;
}

/** A refusal, in the code and words that Nitro uses. */
export class RpcError extends Error {
  constructor(
    message: string,
    readonly code = -32000,
  ) {
    super(message);
  }
}

function invalid(expected: string): RpcError {
  return new RpcError(`invalid argument: expected ${expected}`, -32602);
}

export function objectOf(value: unknown): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw invalid('an object');
  return value as Record<string, unknown>;
}

/** Lower-case hex, of the given number of bytes if there is one. */
export function hexOf(value: unknown, bytes?: number): string {
  const isHex = typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value) && value.length % 2 === 0;
  if (!isHex || (bytes !== undefined && value.length !== 2 + 2 * bytes)) {
    throw invalid(`${bytes ?? 'whole'} bytes of hex`);
  }
  return value.toLowerCase();
}

/** The block that a number or tag names. It may lie past the head. */
export function blockNumberOf({ head, finalityDepth }: Backend, tag: unknown): number {
  if (tag == null || tag === 'latest' || tag === 'pending') return head;
  if (tag === 'earliest') return 0;
  if (tag === 'finalized' || tag === 'safe') {
    if (finalityDepth === null) throw new RpcError(`${tag} block not found`);
    return Math.max(0, head - finalityDepth);
  }
  if (typeof tag === 'string' && /^0x(0|[1-9a-f][0-9a-f]*)$/i.test(tag)) return Number(tag);
  throw invalid('a block tag, or a hex number with no leading zero');
}

export function blockWithHash({ chain, head }: Backend, value: unknown): number | undefined {
  const hash = hexOf(value, 32);
  const { block } = placeOf(hash);
  return block <= head && chain.hashOf(block) === hash ? block : undefined;
}

/** The block whose state a call reads: a number, a tag, or either form of EIP-1898. */
export function stateBlockOf(backend: Backend, value: unknown): number {
  const { blockHash, blockNumber } =
    typeof value === 'object' && value !== null
      ? objectOf(value)
      : { blockHash: undefined, blockNumber: value };
  const block = blockHash == null ? blockNumberOf(backend, blockNumber) : blockWithHash(backend, blockHash);
  if (block === undefined) throw new RpcError('header for hash not found');
  if (block > backend.head) throw new RpcError('header not found');
  return block;
}
