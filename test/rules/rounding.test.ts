// The expected values are what Python 3.11, NumPy 1.24 and pandas 1.5 give.
import { describe, expect, test } from 'vitest';
import { round, roundScaled } from '../../src/rules/rounding.js';
import { deviation, Histogram, mean } from '../../src/rules/statistics.js';

test.each([
  [0.5, 0, 0, 0],
  [1.5, 0, 2, 2],
  [-2.5, 0, -2, -2],
  [0.125, 2, 0.12, 0.12],
  [0.375, 2, 0.38, 0.38],
  [2.675, 2, 2.67, 2.68],
  [0.15, 1, 0.1, 0.2],
  [-0.07170000000000032, 4, -0.0717, -0.0717],
  [(9918 / 7200 - 1) * 100, 1, 37.7, 37.7],
])('%d to %d places is %d in Python and %d in NumPy', (value, places, python, numpy) => {
  expect([round(value, places), roundScaled(value, places)]).toEqual([python, numpy]);
});

describe('statistics', () => {
  test('a mean that falls on a half rounds as that of pandas does', () => {
    const rates = [95.8636, 97.8107, 97.1195, 95.645, 95.0962, 95.273, 99.0578, 100.8042];
    expect(round(mean(rates), 4)).toBe(97.0837);
    expect(round(rates.reduce((a, b) => a + b) / 8, 4)).toBe(97.0838);
  });

  test('a long mean leaves out no value', () => {
    expect(mean(Array.from({ length: 365 }, (_, i) => i))).toBe(182);
  });

  test('a deviation is of a sample, and one value has none', () => {
    expect(round(deviation([818, 1119]), 1)).toBe(212.8);
    expect(deviation([818])).toBeNaN();
  });

  test('quantiles interpolate linearly', () => {
    const histogram = Histogram.of([40, 10, 10, 20]);
    const quantiles = [0, 0.5, 0.95, 0.99, 1].map((fraction) => round(histogram.quantile(fraction), 2));
    expect(quantiles).toEqual([10, 15, 37, 39.4, 40]);
  });

  test('the mode of a tie is the least value', () => {
    expect(Histogram.of([12, 10, 12, 10, 8]).mode).toBe(10);
  });
});
