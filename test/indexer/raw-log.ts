import { Interface } from 'ethers';
import powerloom from '../../mappings/powerloom/network.js';
import type { Action } from '../../src/networks/powerloom/demo/actions.js';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import { eventSignature } from '../../src/sdk/contract.js';

/** An event with any arguments, encoded by ethers, that changes none of the simulated contracts' views. */
export function rawLog(name: string, args: unknown[], address?: string) {
  const { contract } = powerloom.handlers
    .filter((handler) => handler.type === 'event')
    .find((handler) => handler.name === name)!;
  const { topics, data } = new Interface([eventSignature(contract, name)]).encodeEventLog(name, args);
  return { kind: 'raw', address: address ?? ADDRESSES[contract.name], topics, data } satisfies Action;
}
