import { Random } from '../../../simulator/random.js';
import { FOUNDERS } from './story.js';

/** Keys that keep the streams of random numbers apart. */
const STREAM = { day: 1, outage: 2 };

const SILENCE_SECONDS = 80 * 60;

/** What is fixed for a seed, on every branch. A tick is the place of one epoch in time, counted from 1. */
export class Calendar {
  constructor(
    private readonly seed: number,
    private readonly epochsPerDay: number,
    private readonly epochSeconds: number,
  ) {}

  /** A day's number of epochs, which on every fourth day is a tenth to a fifth off, and how many seconds slower its batches are. */
  day(day: number): { epochs: number; load: number } {
    const random = new Random(this.seed, STREAM.day, day);
    const off = day % 4 === 3 ? 0.1 + 0.1 * random.fraction() : 0.03 * random.fraction();
    return {
      epochs: Math.max(1, Math.round(this.epochsPerDay * (random.chance(0.5) ? 1 + off : 1 - off))),
      load: random.chance(0.15) ? random.between(5, 12) : random.between(0, 2),
    };
  }

  /** Every ninth day or so, nobody submits for 32 epochs or more; for a fifth of a day if that is less. */
  isOutage(tick: number): boolean {
    const { round, since } = this.recurrence(tick, 3.6, 9);
    if (since > 64) return false;
    return (
      since < Math.min(new Random(this.seed, STREAM.outage, round).between(32, 64), this.epochsPerDay / 5)
    );
  }

  /** Every tenth day or so, a founder falls silent for 80 minutes. */
  silentNode(tick: number): number | undefined {
    const { round, since } = this.recurrence(tick, 1.5, 10);
    return since * this.epochSeconds < SILENCE_SECONDS ? 1 + (round % FOUNDERS) : undefined;
  }

  /** How often something has recurred, and the ticks since it last began. Its times are in days. */
  private recurrence(tick: number, first: number, every: number): { round: number; since: number } {
    const elapsed = tick - Math.ceil(first * this.epochsPerDay);
    const period = every * this.epochsPerDay;
    return { round: Math.floor(elapsed / period), since: elapsed < 0 ? Infinity : elapsed % period };
  }
}
