import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { int } from '../../src/sdk/index.js';
import { handler } from './schema.js';

/** A round that nobody initialises has no such event, and so no duties. */
export const onNewRound = handler(
  RoundsManager,
  'NewRound',
  ({ args }, { state, days, epoch, epochs, unbondings, entities }) => {
    state.round = int(args.round, 'round');
    epoch.close();
    for (const { id } of entities.RoundFee.all()) entities.RoundFee.finish(id);
    days.start(state.round);
    unbondings.reachEpoch(state.round);

    const pool = [...entities.Delegate.all()].filter(({ isInPool }) => isInPool);
    for (const member of pool) entities.Delegate.set(member.id, { ...member, roundStake: member.totalStake });
    const totalActiveStake = pool.reduce((sum, { totalStake }) => sum + totalStake, 0n);
    epochs.open(state.round, { totalActiveStake }).assign(pool.map(({ id }) => id));
  },
  { startsDay: true },
);
