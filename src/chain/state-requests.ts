import { VAGUE_REFUSALS } from '../rpc/adaptive-limit.js';
import { UserError } from '../support/errors.js';
import { Behind, refusesHash } from '../rpc/faults.js';
import { asBytes, toQuantity } from '../rpc/values.js';
import { type Block } from './parse.js';
import type { Request } from '../rpc/request.js';
import { blockOrNull, nullIfMissing } from './requests.js';
import type { BlockTag, Reading } from './types.js';

/** The block whose state was asked for has left the chain, so whatever was read from that block is void. */
export class BlockGone extends UserError {
  constructor() {
    super('The chain was reorganised while it was being read: run the command again.');
  }
}

/** The header of the block whose state is read, from the same node. Null if the nodes lack that very block. */
export function witnessOf(at: Exclude<BlockTag, 'latest'>): Request<Block | null> {
  if (typeof at === 'number') return blockOrNull(at);
  const request = blockOrNull(at.number);
  return {
    ...request,
    parse(result) {
      const block = request.parse(result);
      if (block?.header.hash !== at.hash) throw new Behind(`it has another block ${at.number}`);
      return block;
    },
  };
}

function tagOf(at: BlockTag, byHash: boolean): unknown {
  if (typeof at === 'object') return byHash ? { blockHash: at.hash } : toQuantity(at.number);
  return at === 'latest' ? at : toQuantity(at);
}

/** `refused`: again and again, in unknown words. Null: the nodes keep saying that they lack the block. */
export type StateAnswer =
  | Reading<string>
  | { readonly kind: 'reverted' }
  | { readonly kind: 'not by hash' }
  | { readonly kind: 'refused'; readonly message: string }
  | null;

/** A call or a read of code. */
export function stateRequest(
  method: string,
  subject: unknown,
  at: BlockTag,
  byHash: boolean,
): Request<StateAnswer> {
  return {
    method,
    params: [subject, tagOf(at, byHash)],
    parse: (result) =>
      result === '0x' ? { kind: 'none' } : { kind: 'value', value: asBytes(result, 'the result') },
    recover(fault, times) {
      const { kind } = fault;
      if (kind === 'reverted') return { kind };
      if (kind === 'pruned') return { kind };
      if (byHash && refusesHash(fault, times)) return { kind: 'not by hash' };
      if (at === 'latest') return undefined;
      if (kind === 'unknown' && times >= VAGUE_REFUSALS) return { kind: 'refused', message: fault.message };
      return nullIfMissing(fault, times);
    },
  };
}
