/** A value that does not fit its column. The indexer keeps the log as an IndexingError, and goes on. */
export class OutOfBounds extends Error {}

function below(bits: bigint, value: bigint, name: string): number {
  if (value >= 1n << bits) throw new OutOfBounds(`${name} is ${value}, which is not below 2^${bits}`);
  return Number(value);
}

/** A day, a node or a count. Check it before changing the store, so that a refused log leaves no trace. */
export function int(value: bigint, name: string): number {
  return below(31n, value, name);
}

export function seconds(value: bigint, name: string): number {
  return below(53n, value, name);
}

/** The log's data if `text` cannot be stored exactly: it has a NUL, or had bytes that are not UTF-8. */
export function rawDataOf(text: string, data: string): string | null {
  return text.includes('\0') || text.includes('\ufffd') ? data : null;
}
