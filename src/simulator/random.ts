/** Scrambles 32 bits, one to one (MurmurHash3's finaliser). */
function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

const STEP = 0x9e3779b9;

/** A stream of numbers that depends only on its keys, so no draw depends on what was drawn elsewhere. */
export class Random {
  private state = 0;

  constructor(...keys: number[]) {
    for (const key of keys) this.state = mix(this.state + STEP) ^ mix(key);
  }

  /** 32 bits. */
  word(): number {
    this.state = (this.state + STEP) | 0;
    return mix(this.state);
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return this.word() / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** A whole number; both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<Item>(items: readonly Item[]): Item | undefined {
    return items[this.between(0, items.length - 1)];
  }

  /** A whole number of 32-bit words, as hex. */
  hex(bytes: number): string {
    return `0x${Array.from({ length: bytes / 4 }, () => this.word().toString(16).padStart(8, '0')).join('')}`;
  }

  address(): string {
    return this.hex(20);
  }

  /** An amount of an 18-decimal token, in wei, with digits all the way down. */
  tokens(low: number, high: number): bigint {
    return BigInt(this.between(low, high)) * 10n ** 18n + BigInt(this.word()) * 200_000_011n;
  }
}
