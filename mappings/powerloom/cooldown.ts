/** One value of the cooldown, and the time from which it held. */
export interface Period {
  readonly effectiveFrom: number;
  readonly seconds: bigint;
}

/**
 * When a node burned at `burnedAt` finishes unbonding, given the cooldown's history in chain order.
 * A rise extends a node that is still unbonding, a cut shortens it, a node that had finished is left alone,
 * and a brief cut to zero frees no one.
 */
export function unbondingEndsAt(burnedAt: number, periods: readonly Period[]): bigint {
  const inForce = periods.findLastIndex((period) => period.effectiveFrom <= burnedAt);
  let end = BigInt(burnedAt) + (periods[inForce]?.seconds ?? 0n);
  let longestEnd = end;
  for (const change of periods.slice(inForce + 1)) {
    if (change.effectiveFrom >= longestEnd) break;
    end = BigInt(burnedAt) + change.seconds;
    if (end > longestEnd) longestEnd = end;
  }
  return end;
}

/** When the contract lets the stake be claimed: it applies today's cooldown, whatever held before. */
export function claimableAt(burnedAt: number, periods: readonly Period[]): bigint {
  return BigInt(burnedAt) + (periods.at(-1)?.seconds ?? 0n);
}
