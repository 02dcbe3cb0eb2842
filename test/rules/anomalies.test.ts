import { expect, test } from 'vitest';
import {
  anomaliesOf,
  baselineOf,
  type DayHealth,
  networkSummaryOf,
} from '../../src/networks/powerloom/anomalies/rules.js';
import { keyUseOf } from '../../src/networks/powerloom/export/key-use.js';

/** Usual days from day 101 on, but for the changes. */
function daysWith(changes: Partial<DayHealth>[]): DayHealth[] {
  const usual = {
    assignments: 7200,
    epochs: 7200,
    signers: 12,
    validators: 10,
    submitted: 1000,
    completed: 990,
  };
  return changes.map((change, i) => ({ day: 101 + i, ...usual, ...change }));
}

const found = (days: DayHealth[]) => anomaliesOf(days, 7200).map(({ day_id, type }) => `${day_id} ${type}`);

test('a spike or a low is found on any day, and only past its threshold', () => {
  const days = daysWith([6839, 6840, 7920, 7921, 9918].map((assignments) => ({ assignments })));
  expect(found(days)).toEqual([
    '104 priorities_assigned_spike',
    '105 priorities_assigned_spike',
    '101 low_priorities',
  ]);
});

test("a spike is held against the commonest number of signers on the baseline's days", () => {
  const days = daysWith([{}, {}, { signers: 8 }, { assignments: 9918, epochs: 9900, signers: 14 }]);
  expect(anomaliesOf(days, 7200)).toMatchObject([
    {
      value: 9918,
      delta: 2718,
      pct_above_baseline: 37.7,
      unique_signers: 14,
      baseline_signers: 12,
      unique_epochs: 9900,
    },
  ]);
});

test('a rate far under the mean and a change of validators are found', () => {
  const days = daysWith([{}, {}, { completed: 900 }, {}, { validators: 9 }, {}]);
  expect(anomaliesOf(days, 7200)).toMatchObject([
    { day_id: 103, type: 'low_completion_rate', value: 90, network_mean: 97.5 },
    { day_id: 105, type: 'validator_count_change', value: 9, previous: 10 },
    { day_id: 106, type: 'validator_count_change', value: 10, previous: 9 },
  ]);
});

test.each([
  [[990, 980, 984], 99, 98.2, 'declining'],
  [[980, 980, 986, 986], 98, 98.6, 'improving'],
  [[980, 985], 98, 98.5, 'stable'],
  [[980], null, 98, 'stable'],
])('completions of %j have halves of %d and %d, and are %s', (completions, first, second, trend) => {
  const days = daysWith(completions.map((completed) => ({ completed })));
  expect(networkSummaryOf(days, { fromDay: 101, toDay: 100 + days.length }, 7200)).toMatchObject({
    completion_trend_first_half: first,
    completion_trend_second_half: second,
    completion_trend: trend,
  });
});

test("the baseline is 7,200 on mainnet, and the window's median day elsewhere", () => {
  const days = daysWith([0, 0, 0, 280, 900, 300].map((assignments) => ({ assignments })));
  expect([baselineOf(7869, days), baselineOf(31337, days)]).toEqual([7200, 300]);
});

test('any number of keys are concurrent above five days of overlap', () => {
  const key = (...days: number[]) =>
    days.map((day) => ({ day, signer: '0x', node: 1, submitted: 1, completed: 1 }));
  expect(keyUseOf([key(1, 2, 3, 4), key(2, 3, 4, 5, 6), key(5, 6, 7)])).toEqual({
    pattern: 'rotation',
    overlapDays: [2, 3, 4, 5, 6],
    aloneDays: [[1], [], [7]],
  });
  expect(keyUseOf([key(1, 2, 3, 4), key(2, 3, 4, 5, 6), key(1, 5, 6)]).pattern).toBe('concurrent');
  expect(keyUseOf([key(1)]).pattern).toBe('single');
});
