import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { claimableAt, type Period, unbondingEndsAt } from '../../mappings/powerloom/cooldown.js';

const period = (effectiveFrom: number, seconds: number | bigint) => ({
  effectiveFrom,
  seconds: BigInt(seconds),
});

test.each([
  [{ 0: 100 }, 150n, 150n],
  [{ 0: 100, 40: 300 }, 350n, 350n],
  [{ 0: 100, 120: 300 }, 350n, 350n],
  [{ 0: 100, 150: 300 }, 150n, 350n],
  [{ 0: 300, 100: 80 }, 130n, 130n],
  [{ 0: 100, 60: 0, 61: 100 }, 150n, 150n],
  [{ 50: 10 }, 60n, 60n],
  [{}, 50n, 50n],
])('a node burned at 50 under %j ends at %d and may claim at %d', (history, end, claimable) => {
  const periods = Object.entries<number>(history).map(([from, seconds]) => period(Number(from), seconds));
  expect([unbondingEndsAt(50, periods), claimableAt(50, periods)]).toEqual([end, claimable]);
});

describe('after any history', () => {
  const BURN = 100;
  const histories = fc
    .array(fc.tuple(fc.nat(300), fc.nat(400)), { minLength: 1, maxLength: 6 })
    .map((changes) => changes.sort(([a], [b]) => a - b).map(([from, seconds]) => period(from, seconds)));

  /** Checks a change, of some size, that comes a while after both the burn and the history. */
  function holds(check: (periods: Period[], at: number, size: bigint, end: bigint) => void) {
    const property = fc.property(histories, fc.nat(200), fc.bigInt(1n, 400n), (periods, wait, size) => {
      const at = Math.max(BURN, periods.at(-1)!.effectiveFrom) + 1 + wait;
      check(periods, at, size, unbondingEndsAt(BURN, periods));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  }

  test('a rise extends a node that is still unbonding', () => {
    holds((periods, at, size, end) => {
      fc.pre(at < end);
      const risen = period(at, periods.at(-1)!.seconds + size);
      expect(unbondingEndsAt(BURN, [...periods, risen])).toBe(end + size);
    });
  });

  test('a cut shortens it', () => {
    holds((periods, at, size, end) => {
      const seconds = periods.at(-1)!.seconds - size;
      fc.pre(at < end && seconds >= 0n);
      expect(unbondingEndsAt(BURN, [...periods, period(at, seconds)])).toBe(end - size);
    });
  });

  test('a node that had finished is left alone', () => {
    holds((periods, at, size, end) => {
      // It has finished once it has outlasted the end that it had at every earlier moment.
      fc.pre(
        periods.every(
          (_, i) => i < lastBeforeBurn(periods) || unbondingEndsAt(BURN, periods.slice(0, i + 1)) <= at,
        ),
      );
      expect(unbondingEndsAt(BURN, [...periods, period(at, size)])).toBe(end);
    });
    function lastBeforeBurn(periods: Period[]) {
      return periods.findLastIndex(({ effectiveFrom }) => effectiveFrom <= BURN);
    }
  });

  test('a brief cut to zero frees no one', () => {
    holds((periods, at, size, end) => {
      const restoredAt = at + Number(size % 20n);
      fc.pre(restoredAt < end);
      const restored = period(restoredAt, periods.at(-1)!.seconds);
      expect(unbondingEndsAt(BURN, [...periods, period(at, 0), restored])).toBe(end);
    });
  });
});
