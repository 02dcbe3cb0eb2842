import { divideHalfToEven } from './rounding.js';

/** Of every EVM chain's own token. */
export const NATIVE_DECIMALS = 18;
const DECIMAL_TEXT = /^\+?(\d{1,60})(?:\.(\d{0,80}))?(?:[eE]([+-]?\d{1,2}))?$/;

export const WEI_PER_TOKEN = 10n ** BigInt(NATIVE_DECIMALS);

/** The smallest units in a decimal number of tokens, or nothing if the text is negative, too fine, or no number. */
export function parseTokens(text: string, decimals = NATIVE_DECIMALS): bigint | undefined {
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

/** To the nearest hundredth of a token, half to even. */
export function roundToHundredths(units: bigint, decimals: number): bigint {
  const hundredth = 10n ** BigInt(Math.max(decimals - 2, 0));
  return divideHalfToEven(units, hundredth) * hundredth;
}
