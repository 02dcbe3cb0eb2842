import { bn254 } from '@noble/curves/bn254.js';

const { Point } = bn254.G1;
const { Fp } = bn254.fields;

export interface G1 {
  readonly x: bigint;
  readonly y: bigint;
}

/** A key's tag is sixteen times its type plus an id, and type 0 is BLS on BN254. */
export function isBn254Tag(tag: number): boolean {
  return tag < 16;
}

/** The point that a key's 64 bytes hold, or null if they hold none of the curve. */
export function pointOf(payload: string): G1 | null {
  if (payload.length !== 130) return null;
  const [x, y] = [BigInt(payload.slice(0, 66)), BigInt(`0x${payload.slice(66)}`)];
  return Fp.isValid(x) && Fp.isValid(y) && Fp.eql(Fp.sqr(y), ySquared(x)) ? { x, y } : null;
}

function ySquared(x: bigint): bigint {
  return Fp.add(Fp.pow(x, 3n), 3n);
}

export function sumOfPoints(points: readonly G1[]): G1 {
  const projective = points.map((point) => Point.fromAffine(point));
  return projective.reduce((sum, point) => sum.add(point), Point.ZERO).toAffine();
}

/** A point in one word, as the simple verifier reads it: x, then a bit that chooses between the two y. */
export function packed({ x, y }: G1): bigint {
  if (x === 0n && y === 0n) return 0n;
  return 2n * x + (y === Fp.pow(ySquared(x), (Fp.ORDER + 1n) / 4n) ? 0n : 1n);
}
