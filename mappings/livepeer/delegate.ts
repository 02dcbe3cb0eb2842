// BondingManager's arithmetic, rounded as it rounds.

export const NOBODY = `0x${'0'.repeat(40)}`;
/** The deactivation round of a member of the pool. */
export const NEVER = 2n ** 256n - 1n;
const MILLION = 1_000_000n;
const PRECISION = 10n ** 27n;

/** An address that stake is bonded to. It need not be an orchestrator. Null is what a late start cannot know. */
export interface Delegate {
  /** Whether it has a seat, and so is due in the next round. */
  readonly isInPool: boolean;
  readonly totalStake: bigint;
  /** Its total stake at the start of the last round in which it was due. */
  readonly roundStake: bigint;
  readonly rewardCut: number | null;
  readonly feeShare: number | null;
  /** Its fee share at its last reward call, which the rest of that round's tickets keep. */
  readonly roundFeeShare: number | null;
  readonly lastRewardRound: number | null;
  /** `NOBODY` if it has named none. */
  readonly rewardCaller: string | null;
  /** What it had bonded to itself when it last claimed its earnings. */
  readonly bonded: bigint;
  /** What a wei that was bonded to it from the beginning has grown to, times 10^27. */
  readonly factor: bigint;
  /** The round of that claim, and the factor at the end of that round. */
  readonly claimRound: number;
  readonly claimFactor: bigint;
  /** Its cuts since that claim, with what they have earned. */
  readonly cumulativeRewards: bigint;
}

export const NEW_DELEGATE: Delegate = {
  isInPool: false,
  totalStake: 0n,
  roundStake: 0n,
  rewardCut: 0,
  feeShare: 0,
  roundFeeShare: null,
  lastRewardRound: null,
  rewardCaller: NOBODY,
  bonded: 0n,
  factor: PRECISION,
  claimRound: 0,
  claimFactor: PRECISION,
  cumulativeRewards: 0n,
};

function shareOf(amount: bigint, part: bigint, whole: bigint): bigint {
  return whole === 0n ? 0n : (amount * ((part * PRECISION) / whole)) / PRECISION;
}

export function cutOf(amount: bigint, millionths: number): bigint {
  return (amount * BigInt(millionths)) / MILLION;
}

/** What its bonded amount has grown to since its last claim. */
export function grownBond({ bonded, factor, claimFactor }: Delegate): bigint {
  return shareOf(bonded, factor, claimFactor);
}

/** An orchestrator's own stake with its unclaimed rewards, as `pendingStake` gives it. */
export function ownStakeOf(delegate: Delegate): bigint {
  return delegate.bonded === 0n ? 0n : grownBond(delegate) + delegate.cumulativeRewards;
}

/** Every change to a bond follows a claim in the same round, so the bond earns from the next. */
export function withBond(delegate: Delegate, bonded: bigint, round: number): Delegate {
  return { ...delegate, bonded, claimRound: round, claimFactor: delegate.factor };
}

export interface Reward {
  readonly round: number;
  readonly amount: bigint;
  readonly commission: bigint;
  /** The total stake on which it was paid. */
  readonly stake: bigint;
}

const factorAfter = (before: bigint, { amount, commission, stake }: Reward): bigint =>
  before + shareOf(before, amount - commission, stake);

const cumulativeAfter = (before: bigint, { amount, commission, stake }: Reward): bigint =>
  before + commission + shareOf(amount - commission, before, stake);

/** One who has claimed in a round before its reward call forfeits that round's share. */
function withFactor(delegate: Delegate, factor: bigint, round: number): Delegate {
  return { ...delegate, factor, claimFactor: delegate.claimRound === round ? factor : delegate.claimFactor };
}

export function afterReward(delegate: Delegate, reward: Reward): Delegate {
  return {
    ...withFactor(delegate, factorAfter(delegate.factor, reward), reward.round),
    totalStake: delegate.totalStake + reward.amount,
    cumulativeRewards: cumulativeAfter(delegate.cumulativeRewards, reward),
    lastRewardRound: reward.round,
    roundFeeShare: delegate.feeShare,
  };
}

/** The input for which a strictly rising function, which never gives less than its input, gives this result. */
function invert(rising: (input: bigint) => bigint, result: bigint): bigint {
  let [low, high] = [0n, result];
  while (low < high) {
    const middle = (low + high) / 2n;
    if (rising(middle) < result) low = middle + 1n;
    else high = middle;
  }
  return low;
}

/** Undoes `afterReward`, to the wei. */
export function beforeReward(delegate: Delegate, reward: Reward): Delegate {
  return {
    ...withFactor(
      delegate,
      invert((factor) => factorAfter(factor, reward), delegate.factor),
      reward.round,
    ),
    totalStake: delegate.totalStake - reward.amount,
    cumulativeRewards: invert((before) => cumulativeAfter(before, reward), delegate.cumulativeRewards),
    lastRewardRound: null,
    roundFeeShare: null,
  };
}
