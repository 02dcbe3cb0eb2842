/** A log that cannot be indexed as it is. The indexer keeps it whole as an IndexingError, and goes on. */
export class BadLog extends Error {}

function below(bits: bigint, value: bigint, name: string): number {
  if (value >= 1n << bits) throw new BadLog(`${name} is ${value}, which is not below 2^${bits}`);
  return Number(value);
}

/** A day, a node or a count. Check it before changing the store, so that a refused log leaves no trace. */
export function int(value: bigint | number, name: string): number {
  return below(31n, BigInt(value), name);
}

/** A time, likewise. */
export function seconds(value: bigint, name: string): number {
  return below(53n, value, name);
}
