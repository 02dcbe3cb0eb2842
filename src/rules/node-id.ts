import { isAddressText } from '../support/address.js';
import { LARGEST_INT } from '../support/integer.js';

/** A node's number or, on a network that has no numbers for them, its address in lower case. */
export type NodeId = number | string;

/** For sorting. The ids of one network are all of one type. */
export function compareNodeIds(a: NodeId, b: NodeId): number {
  return a === b ? 0 : a < b ? -1 : 1;
}

/** A number that a column can hold, or an address in any case. */
export function parseNodeId(text: string): NodeId | undefined {
  if (isAddressText(text)) return text.toLowerCase();
  return /^\d+$/.test(text) && Number(text) <= LARGEST_INT ? Number(text) : undefined;
}

export function formOf(id: NodeId): 'number' | 'address' {
  return typeof id === 'number' ? 'number' : 'address';
}
