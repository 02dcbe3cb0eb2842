import { expect, it, onTestFinished, vi } from 'vitest';
import type { Context } from '../../src/cli/command.js';
import { progressReporter } from '../../src/cli/progress.js';
import { openOutput } from '../../src/cli/terminal.js';

/** Puts a screen of this width, or with none a pipe, in the place of the process's streams, and stops the clock. */
function open(columns?: number) {
  let written = '';
  const stream = { isTTY: columns !== undefined, columns, write: (text) => (written += text) };
  for (const name of ['stdout', 'stderr'] as const) vi.spyOn(process, name, 'get').mockReturnValue(stream);
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => void vi.restoreAllMocks());
  const output = openOutput('info');
  const onProgress = progressReporter(output as Context);
  return {
    ...output,
    report(second: number, block: number, target: number, logCount = 0) {
      clock.mockReturnValue(second * 1000);
      onProgress({ block, target, logCount });
    },
    /** What is left to see of each line, after the last time that it was cleared. */
    lines: () => written.split('\n').map((line) => line.split('\r\u001b[K').at(-1)!),
  };
}

it('redraws one line with the rate and the time left, which fits 80 columns at the size of mainnet', () => {
  const { report, lines } = open(80);
  report(0, 0, 12_000_000);
  expect(lines()).toEqual(['░░░░░░░░░░░░ 0%  0 logs/s  block 0 of 12,000,000']);
  report(100, 10_000_000, 12_000_000);
  report(110, 10_010_000, 12_000_000, 280_000);
  expect(lines()).toEqual(['█████████░░░ 83%  28,000 logs/s, 33m 10s left  block 10,010,000 of 12,000,000']);
  report(120, 10_011_000, 12_000_000, 2800);
  expect(lines()).toEqual([expect.stringContaining('  280 logs/s, 5h 31m left  ')]);
});

it('stays caught up while the head is a few blocks ahead, and shows the bar again when it falls behind', () => {
  const { report, lines } = open(80);
  report(0, 990, 1000);
  expect(lines()).toEqual([expect.stringContaining('99%')]);
  report(1, 1000, 1000);
  report(2, 1010, 1020);
  expect(lines()).toEqual(['Caught up at block 1,010']);
  report(3, 1020, 1100);
  expect(lines()).toEqual([expect.stringContaining('8s left  block 1,020 of 1,100')]);
});

it('keeps the bar from wrapping, under messages and results, and ends on a fresh line', () => {
  const { report, logger, print, end, lines } = open(17);
  report(0, 50, 100);
  logger.warn({}, 'The endpoint is slow');
  print('A result');
  end();
  expect(lines()).toEqual(['Warning: The endpoint is slow', 'A result', '██████░░░░░░ 50%', '']);
});

it('logs a JSON line now and then where there is no terminal, and at once on catching up', () => {
  const { report, lines } = open();
  for (const second of [0, 1, 5, 6]) report(second, second * 10, 100, second === 0 ? 0 : 50);
  for (const second of [7, 66, 67]) report(second, 100, 100);
  expect(JSON.parse(`[${lines().slice(0, -1)}]`)).toMatchObject([
    { msg: 'Catching up', block: 0, secondsLeft: null },
    { msg: 'Catching up', block: 50, percent: 50, logs: 100, logsPerSecond: 20, secondsLeft: 5 },
    { msg: 'Caught up', block: 100 },
    { msg: 'Caught up', block: 100 },
  ]);
});
