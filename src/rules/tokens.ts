const DECIMALS = 18;
const DECIMAL_TEXT = /^\+?(\d{1,60})(?:\.(\d{0,60}))?(?:[eE]([+-]?\d{1,2}))?$/;

export const WEI_PER_TOKEN = 10n ** BigInt(DECIMALS);

/** Wei from a decimal number of tokens, or nothing if the text is negative, finer than a wei, or no number. */
export function parseTokens(text: string): bigint | undefined {
  const [, whole, fraction = '', exponent = '0'] = DECIMAL_TEXT.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = BigInt(DECIMALS + Number(exponent) - fraction.length);
  if (shift >= 0n) return digits * 10n ** shift;
  return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : undefined;
}

/** An amount that is not negative, as the exact decimal number of tokens. */
export function formatTokens(wei: bigint): string {
  const fraction = String(wei % WEI_PER_TOKEN)
    .padStart(DECIMALS, '0')
    .replace(/0+$/, '');
  return fraction === '' ? String(wei / WEI_PER_TOKEN) : `${wei / WEI_PER_TOKEN}.${fraction}`;
}
