const LANES = 8;
const BLOCK = 128;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function addHalves(values: readonly number[], at: number, add: (half: number[]) => number): number {
  return add(values.slice(0, at)) + add(values.slice(at));
}

function addLanes(lanes: readonly number[]): number {
  return lanes.length > 2 ? addHalves(lanes, lanes.length / 2, addLanes) : sum(lanes);
}

/** Adds in NumPy's order. A mean of rounded rates often falls on a half, where the last bit decides. */
function pairwiseSum(values: readonly number[]): number {
  const inLanes = (count: number): number => count - (count % LANES);
  if (values.length > BLOCK) return addHalves(values, inLanes(values.length >> 1), pairwiseSum);
  const body = values.slice(0, inLanes(values.length));
  const lanes = Array.from({ length: LANES }, (_, lane) => sum(body.filter((_, i) => i % LANES === lane)));
  return sum([addLanes(lanes), ...values.slice(body.length)]);
}

/** NaN of nothing. */
export function mean(values: readonly number[]): number {
  return pairwiseSum(values) / values.length;
}

/** The standard deviation of a sample. NaN of fewer than two values. */
export function deviation(values: readonly number[]): number {
  if (values.length < 2) return NaN;
  const middle = mean(values);
  return Math.sqrt(pairwiseSum(values.map((value) => (value - middle) ** 2)) / (values.length - 1));
}

/** A figure, or null where it has no value, as after a division by zero. */
export function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

type Entry = readonly [value: number, count: number];

/** How often each whole number came up. Its size follows the distinct values, not the sample. */
export class Histogram {
  private readonly counts = new Map<number, number>();
  private count = 0;
  private total = 0;
  private sorted: Entry[] | undefined;

  static of(values: readonly number[]): Histogram {
    const histogram = new Histogram();
    for (const value of values) histogram.add(value);
    return histogram;
  }

  add(value: number, times = 1): void {
    this.counts.set(value, (this.counts.get(value) ?? 0) + times);
    this.count += times;
    this.total += value * times;
    this.sorted = undefined;
  }

  /** Each value with its count, from the least. */
  get entries(): readonly Entry[] {
    return (this.sorted ??= [...this.counts].sort((a, b) => a[0] - b[0]));
  }

  get size(): number {
    return this.count;
  }

  get mean(): number {
    return this.total / this.count;
  }

  /** The commonest value; of several, the least. */
  get mode(): number | undefined {
    return this.entries.toSorted(([, a], [, b]) => b - a)[0]?.[0];
  }

  /** Interpolates linearly: 0 gives the least value, 0.5 the median and 1 the greatest. NaN of nothing. */
  quantile(fraction: number): number {
    const rank = (this.size - 1) * fraction;
    const [below, above] = [this.valueAt(Math.floor(rank)), this.valueAt(Math.ceil(rank))];
    return below + (above - below) * (rank % 1);
  }

  private valueAt(rank: number): number {
    let passed = 0;
    return this.entries.find((entry) => (passed += entry[1]) > rank)?.[0] ?? NaN;
  }
}
