import { divideHalfToEven } from '../../rules/rounding.js';
import { formatTokens, WEI_PER_TOKEN } from '../../rules/tokens.js';

/** A number that goes into a file exactly as it is spelt here. */
export class Literal {
  constructor(readonly text: string) {}
}

function withPoint(digits: string): Literal {
  return new Literal(/[.e]/.test(digits) ? digits : `${digits}.0`);
}

/** A figure that may have a fraction. It is written `100.0`, as Python does, so readers give it the same type. */
export function float(value: number | null): Literal | null {
  return value === null ? null : withPoint(String(value));
}

const WEI_PER_HUNDREDTH = WEI_PER_TOKEN / 100n;

/** To the nearest hundredth of a token, half to even. */
export function roundWei(wei: bigint): bigint {
  return divideHalfToEven(wei, WEI_PER_HUNDREDTH) * WEI_PER_HUNDREDTH;
}

/** Wei as tokens, to two places. It never passes through a float, so it is exact at any size. */
export function roundedTokens(wei: bigint): Literal {
  return withPoint(formatTokens(roundWei(wei)));
}
