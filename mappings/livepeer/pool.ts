import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import type { Views } from '../../src/sdk/index.js';
import { NOBODY } from './delegate.js';

/** The contract's pool, which is the next round's active set. It is a linked list, so each member costs a call. */
export async function readPool(views: Views): Promise<string[]> {
  const pool: string[] = [];
  let member = await views.read(BondingManager, 'getFirstTranscoderInPool');
  while (member !== NOBODY && !pool.includes(member)) {
    pool.push(member);
    member = await views.read(BondingManager, 'getNextTranscoderInPool', member);
  }
  return pool;
}
