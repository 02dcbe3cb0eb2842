// The inverse of each handler, as far as it concerns a Delegate.
import { BondingManager } from '../../../abi/livepeer/bonding-manager.js';
import type { Log, Views } from '../../../src/sdk/index.js';
import { beforeReward, cutOf, type Delegate, grownBond, withBond } from '../delegate.js';
import type { Store } from '../schema.js';
import { readFactor, readRound } from './read.js';

type Change = (after: Delegate) => Delegate;

export interface Undo {
  readonly address: string;
  /** Reads what the log does not say from the views at the head, which keep a record of each past round. */
  readonly prepare: (views: Views) => Change | Promise<Change>;
}

const plain = (address: string, change: (after: Delegate) => Partial<Delegate>): Undo => ({
  address,
  prepare: () => (after) => ({ ...after, ...change(after) }),
});

const undoTotal = (address: string, added: bigint): Undo =>
  plain(address, ({ totalStake }) => ({ totalStake: totalStake - added }));

/** `added` is below zero for an Unbond. */
function undoBond(
  { delegate, delegator }: { delegate: string; delegator: string },
  added: bigint,
  round: number,
): Undo[] {
  const own =
    delegate === delegator ? [plain(delegate, (after) => withBond(after, after.bonded - added, round))] : [];
  return [undoTotal(delegate, added), ...own];
}

function undoReward(address: string, amount: bigint, round: number): Undo {
  async function prepare(views: Views): Promise<Change> {
    const { cuts, stake } = await readRound(views, address, round);
    const reward = { round, amount, commission: cutOf(amount, cuts.rewardCut), stake };
    return (after) => ({ ...beforeReward(after, reward), ...cuts, roundStake: stake });
  }
  return { address, prepare };
}

function undoClaim(address: string, rewards: bigint, claimRound: bigint): Undo {
  async function prepare(views: Views): Promise<Change> {
    const claimFactor = await readFactor(views, address, claimRound);
    return (after) => {
      const before = {
        ...after,
        bonded: after.bonded - rewards,
        claimRound: Number(claimRound),
        claimFactor,
      };
      // What was claimed beyond the growth of the bond was its cuts.
      const cuts = after.bonded - grownBond(before);
      return { ...before, cumulativeRewards: cuts > 0n ? cuts : 0n };
    };
  }
  return { address, prepare };
}

/** What undoes a log of a round. An event that gives only new values leaves the old ones unknown. */
export function undosOf({ decode }: Store, log: Log, round: number): Undo[] {
  const reward = decode(log, BondingManager, 'Reward');
  if (reward) return [undoReward(reward.transcoder, reward.amount, round)];
  const claim = decode(log, BondingManager, 'EarningsClaimed');
  if (claim)
    return claim.delegate === claim.delegator
      ? [undoClaim(claim.delegate, claim.rewards, claim.startRound - 1n)]
      : [];
  const unbond = decode(log, BondingManager, 'Unbond');
  if (unbond) return undoBond(unbond, -unbond.amount, round);
  const rebond = decode(log, BondingManager, 'Rebond');
  if (rebond) return undoBond(rebond, rebond.amount, round);
  const bond = decode(log, BondingManager, 'Bond');
  if (bond) {
    const { newDelegate: delegate, oldDelegate, delegator, additionalAmount, bondedAmount } = bond;
    const moved = delegate === oldDelegate ? 0n : bondedAmount - additionalAmount;
    const left = moved > 0n ? [undoTotal(oldDelegate, -moved)] : [];
    return [...left, ...undoBond({ delegate, delegator }, moved + additionalAmount, round)];
  }
  const activation = decode(log, BondingManager, 'TranscoderActivated');
  if (activation) return [plain(activation.transcoder, () => ({ isInPool: false }))];
  const deactivation = decode(log, BondingManager, 'TranscoderDeactivated');
  if (deactivation) return [plain(deactivation.transcoder, () => ({ isInPool: true }))];
  const update = decode(log, BondingManager, 'TranscoderUpdate');
  if (update) return [plain(update.transcoder, () => ({ rewardCut: null, feeShare: null }))];
  const caller = decode(log, BondingManager, 'RewardCallerSet');
  return caller ? [plain(caller.transcoder, () => ({ rewardCaller: null }))] : [];
}
