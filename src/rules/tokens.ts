import { divideHalfToEven } from './rounding.js';

/** Of every EVM chain's own token. */
export const NATIVE_DECIMALS = 18;
/** A uint256 has 78 digits. */
export const MOST_DECIMALS = 77;
const DECIMAL_TEXT = /^\+?(\d{1,60})(?:\.(\d{0,80}))?(?:[eE]([+-]?\d{1,2}))?$/;

/** The smallest units in a decimal number of tokens, or nothing if the text is negative, too fine, or no number. */
export function parseTokens(text: string, decimals: number): bigint | undefined {
  const [, whole, fraction = '', exponent = '0'] = DECIMAL_TEXT.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = BigInt(decimals + Number(exponent) - fraction.length);
  if (shift >= 0n) return digits * 10n ** shift;
  return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : undefined;
}

/** An amount that is not negative, as the exact decimal number of tokens. */
export function formatTokens(units: bigint, decimals = NATIVE_DECIMALS): string {
  const one = 10n ** BigInt(decimals);
  const fraction = String(units % one)
    .padStart(decimals, '0')
    .replace(/0+$/, '');
  return fraction === '' ? String(units / one) : `${units / one}.${fraction}`;
}

/** How a token's amounts are written. */
export interface Precision {
  readonly decimals: number;
  readonly rewardPlaces?: number | undefined;
}

/** An amount as a reward file states it: to the token's `rewardPlaces`, half to even, or else exactly. */
export function roundReward(units: bigint, { decimals, rewardPlaces = decimals }: Precision): bigint {
  const step = 10n ** BigInt(Math.max(decimals - rewardPlaces, 0));
  return divideHalfToEven(units, step) * step;
}
