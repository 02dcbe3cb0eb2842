// Every log and transaction passes through these checks, so they are written out rather than left to a schema
// library. No message quotes the reply.
const LOWER_HEX = /^0x[0-9a-f]*$/;
const QUANTITY = /^0x[0-9a-f]{1,13}$/i;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function asRecord(value: unknown, what: string): Record<string, unknown> {
  if (!isRecord(value)) throw new Error(`${what} is not an object`);
  return value;
}

export function asList(value: unknown, what: string): unknown[] {
  if (!Array.isArray(value)) throw new Error(`${what} is not a list`);
  return value;
}

/** Whole bytes as lower-case hex; exactly `length` of them, if that is given. */
export function asBytes(value: unknown, what: string, length?: number): string {
  if (typeof value === 'string' && (length ? value.length === 2 + 2 * length : value.length % 2 === 0)) {
    if (LOWER_HEX.test(value)) return value;
    if (LOWER_HEX.test(value.toLowerCase())) return value.toLowerCase();
  }
  throw new Error(`${what} is not ${length ?? 'whole'} bytes of hex`);
}

export function asNumber(value: unknown, what: string, max = Number.MAX_SAFE_INTEGER): number {
  const number = typeof value === 'string' && QUANTITY.test(value) ? parseInt(value, 16) : Infinity;
  if (number > max) throw new Error(`${what} is not a hex number up to ${max}`);
  return number;
}

export function isHash(value: unknown, hash: string): boolean {
  return value === hash || (typeof value === 'string' && value.toLowerCase() === hash);
}

export function toQuantity(value: number): string {
  return `0x${value.toString(16)}`;
}
