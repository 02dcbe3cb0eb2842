import type { Action } from './actions.js';
import type { Random } from '../../../simulator/random.js';

/** How often an epoch departs from release, assignment, batch and completion, in each way. */
const QUIRK_RATES = {
  missed: 0.015,
  late: 0.01,
  uncompleted: 0.012,
  bareCompletion: 0.004,
  doubleBatch: 0.004,
  doubleAssignment: 0.002,
  otherMarket: 0.004,
  stranger: 0.0002,
  idGap: 0.0005,
};

type Quirk = keyof typeof QUIRK_RATES;
const QUIRKS = Object.keys(QUIRK_RATES) as Quirk[];

/** The first epochs go through every quirk, so that even a short chain has them all. */
export function quirkAt(tick: number, random: Random): Quirk | undefined {
  if (tick <= 4 * QUIRKS.length) return tick % 4 === 0 ? QUIRKS[tick / 4 - 1] : undefined;
  let draw = random.fraction();
  return QUIRKS.find((quirk) => (draw -= QUIRK_RATES[quirk]) < 0);
}

/** A block to be mined. */
export interface Planned {
  readonly time: number;
  readonly actions: readonly Action[];
}

export interface Epoch {
  readonly id: number;
  readonly releasedAt: number;
  readonly quirk: Quirk | undefined;
  readonly validatorCount: number;
  /** The seconds that a batch is slower by today. */
  readonly load: number;
  /** The seconds until the next epoch. */
  readonly seconds: number;
  /** Who submits, and who else does when there are two batches. */
  readonly senders: readonly [string, string];
}

/** An epoch's blocks, from its release on. */
export function planEpoch(plan: Epoch, random: Random): Planned[] {
  const { id: epoch, releasedAt, quirk, validatorCount, senders } = plan;
  const [sender, rival] = senders;
  const blocks: Planned[] = [];
  const after = (seconds: number, ...actions: Action[]): void => {
    blocks.push({ time: releasedAt + seconds, actions });
  };

  const assignment: Action = { kind: 'assign', epoch, validatorCount };
  if (random.chance(0.25)) {
    after(0, { kind: 'release', epoch }, assignment);
  } else {
    after(0, { kind: 'release', epoch });
    after(random.between(0, 1), assignment);
  }
  if (quirk === 'doubleAssignment') after(2, assignment);
  if (quirk === 'missed') return blocks;

  const lateness = quirk === 'late' ? plan.seconds * random.between(1, 5) : 0;
  const delay = 3 + plan.load + Math.floor(-3 * Math.log(1 - random.fraction())) + lateness;
  if (quirk !== 'bareCompletion') after(delay, { kind: 'submit', epoch, sender });
  if (quirk === 'doubleBatch') after(delay + 1, { kind: 'submit', epoch, sender: rival });
  if (quirk !== 'uncompleted') after(delay + random.between(1, 3), { kind: 'complete', epoch, sender });
  if (quirk === 'otherMarket') {
    after(
      2,
      { kind: 'otherMarket', action: { kind: 'startDay', day: 1000 + epoch } },
      { kind: 'otherMarket', action: { kind: 'release', epoch } },
      { kind: 'otherMarket', action: { kind: 'assign', epoch, validatorCount: 99 } },
      { kind: 'otherMarket', action: { kind: 'submit', epoch, sender: rival } },
      { kind: 'otherMarket', action: { kind: 'complete', epoch, sender: rival } },
    );
  }
  return blocks;
}
