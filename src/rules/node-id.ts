/** A node's number or, on a network that has no numbers for them, its address in lower case. */
export type NodeId = number | string;

/** For sorting. The ids of one network are all of one type. */
export function compareNodeIds(a: NodeId, b: NodeId): number {
  return a === b ? 0 : a < b ? -1 : 1;
}
