import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { int } from '../../src/sdk/index.js';
import { handler, type Store } from './schema.js';

/** 6,377 of Ethereum's blocks. */
export const ROUND_SECONDS = 6377 * 12;

/** A round can be initialised hours after it began. The one before it then tells better when it will end. */
function expectedEndOf(round: number, now: number, last: Store['state']): number {
  const byLast = last.initialisedAt + (round - last.round + 1) * ROUND_SECONDS;
  return Math.min(now + ROUND_SECONDS, last.initialisedAt > 0 && byLast > now ? byLast : Infinity);
}

/** A round that nobody initialises has no such event, and so no duties. */
export const onNewRound = handler(
  RoundsManager,
  'NewRound',
  ({ args, timestamp }, { state, days, epoch, epochs, unbondings, entities }) => {
    const round = int(args.round, 'round');
    const expectedEnd = expectedEndOf(round, timestamp, state);
    Object.assign(state, { round, initialisedAt: timestamp });
    epoch.close();
    for (const { id } of entities.RoundFee.all()) entities.RoundFee.finish(id);
    days.start(state.round);
    unbondings.reachEpoch(state.round);

    const pool = [...entities.Delegate.all()].filter(({ isInPool }) => isInPool);
    for (const member of pool) entities.Delegate.set(member.id, { ...member, roundStake: member.totalStake });
    const totalActiveStake = pool.reduce((sum, { totalStake }) => sum + totalStake, 0n);
    epochs.open(state.round, { totalActiveStake }).assign(
      pool.map(({ id }) => id),
      { expectedEnd },
    );
  },
  { startsDay: true },
);
