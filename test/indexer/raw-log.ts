import { Interface } from 'ethers';
import { eventSignature } from '../../abi/contract.js';
import { HANDLERS } from '../../mappings/all.js';
import type { Action } from '../../src/demo/actions.js';
import { ADDRESSES } from '../../src/demo/deployment.js';

/** An event with any arguments, encoded by ethers, that changes none of the simulated contracts' views. */
export function rawLog(name: string, args: unknown[], address?: string) {
  const { contract } = HANDLERS.find((handler) => handler.name === name)!;
  const { topics, data } = new Interface([eventSignature(contract, name)]).encodeEventLog(name, args);
  return { kind: 'raw', address: address ?? ADDRESSES[contract.role], topics, data } satisfies Action;
}
