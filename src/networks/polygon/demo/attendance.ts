import { Random } from '../../../simulator/random.js';
import type { Validator } from './state.js';

/** Keys that keep the streams of random numbers apart. */
const STREAM = { reliability: 1, downtime: 2 };

/** Whether something that first happens at `first`, and then every so often, is going on. All times are in days. */
function roundAt(day: number, first: number, every: number, length: number): number | undefined {
  return day >= first && (day - first) % every < length ? Math.floor((day - first) / every) : undefined;
}

/** Says who fails to sign the checkpoint of one tick. A tick is the place of a checkpoint in time, counted from 1. */
export function absenceAt(
  seed: number,
  tick: number,
  epochsPerDay: number,
  seats: number,
  random: Random,
): (validator: Validator) => boolean {
  const day = tick / epochsPerDay;
  // Every seventh day, a third of the validators miss one checkpoint through no fault of their own.
  const isOutage = tick % (7 * epochsPerDay) === Math.ceil(2.5 * epochsPerDay);
  // Every other day, one validator is down for eight hours.
  const downtime = roundAt(day, 0.9, 2, 1 / 3);
  const down = downtime === undefined ? 0 : new Random(seed, STREAM.downtime, downtime).between(1, seats);

  return ({ id }) => {
    if (id === down || (isOutage && random.chance(0.35))) return true;
    const isUnreliable = id === 3 || new Random(seed, STREAM.reliability, id).chance(0.05);
    return random.chance(isUnreliable ? 0.06 : 0.002);
  };
}
