import DataLoader from 'dataloader';
import { UserError } from '../support/errors.js';
import { Behind, refusesHash } from '../rpc/faults.js';
import { asBytes, toQuantity } from '../rpc/values.js';
import { type Block } from './parse.js';
import type { Request } from '../rpc/request.js';
import { blockOrNull, nullIfMissing } from './requests.js';
import type { RpcClient } from '../rpc/rpc-client.js';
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

/** A call or a read of code. Null if the nodes keep saying that they lack the block. */
export function stateRequest(
  method: string,
  subject: unknown,
  at: BlockTag,
  byHash: boolean,
): Request<Reading<string> | 'not by hash' | null> {
  return {
    method,
    params: [subject, tagOf(at, byHash)],
    parse: (result) =>
      result === '0x' ? { kind: 'none' } : { kind: 'value', value: asBytes(result, 'the result') },
    recover(fault, times) {
      const { kind } = fault;
      if (kind === 'reverted') return { kind: 'none' };
      if (kind === 'pruned') return { kind };
      if (byHash && refusesHash(fault, times)) return 'not by hash';
      return at === 'latest' ? undefined : nullIfMissing(fault, times);
    },
  };
}

/**
 * A first try, in one batch, of the reads by hash that are asked for in one turn. Only a node that has the block can
 * give a value for its hash, so a value needs no witness. Any other outcome gives null, and must be read with care.
 */
export function batchedReads(
  rpc: RpcClient,
): DataLoader<ReturnType<typeof stateRequest>, Reading<string> | null> {
  return new DataLoader(
    async (requests) => {
      // One read is no slower with its witness, and is spared a first try that may fail.
      if (requests.length === 1) return [null];
      const readings = await rpc.all(requests.map((request) => ({ ...request, recover: () => null })));
      return readings.map((reading) =>
        typeof reading === 'object' && reading?.kind === 'value' ? reading : null,
      );
    },
    { cache: false, maxBatchSize: 50 },
  );
}
