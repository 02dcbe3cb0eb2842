/** Compares two integers, or two hex strings of the same length and case. */
export function ascending<T extends bigint | string>(a: T, b: T): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Go sorts up to this many items by insertion. Beyond it, the order of ties depends on its version. */
export const GO_INSERTION_SORT_LIMIT = 12;

/** Sorts as Go does a short list. The result is defined even if `isLess` is not a total order. */
export function insertionSorted<T>(items: readonly T[], isLess: (a: T, b: T) => boolean): T[] {
  const sorted: T[] = [];
  for (const item of items) {
    sorted.splice(sorted.findLastIndex((earlier) => !isLess(item, earlier)) + 1, 0, item);
  }
  return sorted;
}
