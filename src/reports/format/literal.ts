import { formatTokens, type Precision, roundReward } from '../../rules/tokens.js';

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

/** A reward in tokens. It never passes through a float, so it is exact at any size. */
export function roundedTokens(units: bigint, token: Precision): Literal {
  return withPoint(formatTokens(roundReward(units, token), token.decimals));
}
