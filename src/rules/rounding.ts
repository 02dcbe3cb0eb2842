// The published figures were rounded by Python in some places and by NumPy in others. Both go half to even,
// but they disagree on what a half is, so each figure keeps the rule that it was published by.

/** `dividend / divisor` to the nearest whole number, half to even. Neither may be negative. */
export function divideHalfToEven(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const twiceLeft = (dividend % divisor) * 2n;
  return twiceLeft > divisor || (twiceLeft === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** Python's `round`, which judges the exact binary value: 2.675 lies just under the half, and gives 2.67. */
export function round(value: number, places: number): number {
  if (!Number.isFinite(value)) return value;
  let [numerator, denominator] = [Math.abs(value), 1n];
  while (!Number.isInteger(numerator)) [numerator, denominator] = [numerator * 2, denominator * 2n];
  const digits = divideHalfToEven(BigInt(numerator) * 10n ** BigInt(places), denominator);
  return digits === 0n ? 0 : Math.sign(value) * Number(`${digits}e-${places}`);
}

/** NumPy's `round`, which scales first: 2.675 becomes 267.5, and gives 2.68. */
export function roundScaled(value: number, places: number): number {
  return round(value * 10 ** places, 0) / 10 ** places;
}
