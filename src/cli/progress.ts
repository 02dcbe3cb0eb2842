import type { Progress } from '../indexer/leader.js';
import { formatDuration } from '../support/duration.js';
import type { Context } from './command.js';

/** With mainnet's figures beside it, the line must fit 80 columns. */
const BAR_WIDTH = 12;
/** Rates are taken over this long: long enough to be steady, and short enough to forget the empty blocks. */
const WINDOW_MS = 8000;
const CATCHING_UP_LOG_MS = 5000;
const FOLLOWING_LOG_MS = 60_000;
/** A live chain is a few blocks ahead most of the time. */
const FOLLOWING_WITHIN = 50;

const INDEXING_WORDS = { doing: 'Catching up', done: 'Caught up' };

interface Figures {
  readonly block: number;
  readonly target: number;
  readonly percent: number;
  readonly logs: number;
  readonly logsPerSecond: number;
  readonly secondsLeft: number | null;
  readonly callsLeft?: number;
}

const count = (value: number): string => value.toLocaleString('en-US');

function barOf({ block, target, percent, logsPerSecond, secondsLeft }: Figures): string {
  const bar = '█'.repeat(Math.floor((BAR_WIDTH * percent) / 100)).padEnd(BAR_WIDTH, '░');
  const left = secondsLeft === null ? '' : `, ${formatDuration(secondsLeft)} left`;
  return `${bar} ${percent}%  ${count(logsPerSecond)} logs/s${left}  block ${count(block)} of ${count(target)}`;
}

/** Shows progress as a bar in a terminal, and otherwise as a log line now and then. */
export function progressReporter(
  { logger, setStatusLine }: Context,
  { doing, done } = INDEXING_WORDS,
): (progress: Progress) => void {
  const samples: { at: number; block: number; logs: number }[] = [];
  let logs = 0;
  let logged = { at: -Infinity, isFollowing: false };

  function figuresOf({ from = 0, block, target, logCount, estimate }: Progress, at: number): Figures {
    logs += logCount;
    samples.push({ at, block, logs });
    while (at - (samples[1]?.at ?? at) > WINDOW_MS) samples.shift();
    const [first = { at, block, logs }] = samples;
    const seconds = (at - first.at) / 1000;
    const byBlocks =
      block > first.block ? Math.ceil((seconds * (target - block)) / (block - first.block)) : null;
    return {
      block,
      target,
      percent: target > from ? Math.floor((100 * Math.max(0, block - from)) / (target - from)) : 100,
      logs,
      logsPerSecond: seconds > 0 ? Math.round((logs - first.logs) / seconds) : 0,
      secondsLeft: estimate === undefined ? byBlocks : (estimate?.seconds ?? null),
      ...(estimate && { callsLeft: estimate.calls }),
    };
  }

  return (progress) => {
    const at = performance.now();
    const figures = figuresOf(progress, at);
    const { block, target } = figures;
    const isFollowing = target - block <= (logged.isFollowing ? FOLLOWING_WITHIN : 0);
    if (setStatusLine) {
      setStatusLine(isFollowing ? `${done} at block ${count(block)}` : barOf(figures));
    } else if (
      isFollowing !== logged.isFollowing ||
      at - logged.at >= (isFollowing ? FOLLOWING_LOG_MS : CATCHING_UP_LOG_MS)
    ) {
      logger.info(figures, isFollowing ? done : doing);
      logged.at = at;
    }
    logged = { ...logged, isFollowing };
  };
}
