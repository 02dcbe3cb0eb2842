// The steps of the story. They read the contracts' state and keep nothing, so they fit any branch.
import { ZeroAddress } from 'ethers/constants';
import type { Random } from '../../../simulator/random.js';
import type { Schedule } from '../../../simulator/schedule.js';
import { bond, rebond, transferBond, unbond, withdrawFees, withdrawStake } from './bonding.js';
import { redeemTicket, setCuts, setRewardCaller } from './orchestrating.js';
import { type Account, isInPool, isRegistered, ROUND_LENGTH, type State } from './state.js';

export type Step = (state: State, random: Random) => void;

const numbered = (prefix: string, number: number): string =>
  `0x${prefix}${number.toString(16).padStart(38, '0')}`;

/** Delegators come back, so that one has several locks. */
const delegator = (state: State, random: Random): string =>
  numbered('de', random.between(1, 3 * state.seats));

function withOrchestrator(
  test: (account: Account, state: State) => boolean,
  act: (account: Account, state: State, random: Random) => void,
): Step {
  return (state, random) => {
    const all = state.orchestrators.values().map((address) => state.account(address));
    const account = random.pick(all.filter((each) => test(each, state)));
    if (account) act(account, state, random);
  };
}

function withDelegator(act: (address: string, state: State, random: Random) => void): Step {
  return (state, random) => {
    const accounts = Array.from({ length: 10 }, () => state.account(delegator(state, random)));
    const account = accounts.find(({ bonded }) => bonded > 0n);
    if (account) act(account.address, state, random);
  };
}

const isActive = (account: Account, state: State): boolean => state.isActive(account);
const isOutsider = (account: Account): boolean => isRegistered(account) && !isInPool(account);

function setAnyCuts(address: string, state: State, random: Random): void {
  setCuts(state, address, BigInt(random.between(1, 4000) * 100), BigInt(random.between(0, 90) * 10_000));
}

/** Registers an orchestrator, with a delegator. One in ten keeps the cuts of 0 that it starts with. */
export const founding: Step = (state, random) => {
  const address = random.address();
  bond(state, address, address, random.tokens(1000, 100_000));
  if (state.orchestrators.size % 10 !== 4) setAnyCuts(address, state, random);
  bond(state, numbered('de', state.orchestrators.size), address, random.tokens(1000, 600_000));
};

/** Enough stake to evict the smallest member of the pool. */
const evictingStake = (state: State, random: Random): bigint =>
  (state.pool.at(-1)?.totalStake ?? 0n) + random.tokens(10, 1000);

const joining: Step = (state, random) => {
  const address = random.address();
  bond(state, address, address, evictingStake(state, random));
};

const returning = withOrchestrator(isOutsider, ({ address }, state, random) =>
  bond(state, address, address, evictingStake(state, random)),
);

const resigning = withOrchestrator(
  (account, state) => isInPool(account) && state.pool.length > 3,
  ({ address }, state) => unbond(state, address, 1n),
);

/** An active orchestrator may change its cuts only after its reward call, and nobody in a round's last tenth. */
const changingCuts = withOrchestrator(
  (account, state) =>
    isRegistered(account) &&
    state.l1Block % ROUND_LENGTH < 0.9 * ROUND_LENGTH &&
    (!state.isActive(account) || account.lastRewardRound === state.round),
  ({ address }, state, random) => setAnyCuts(address, state, random),
);

/** A few callers serve several orchestrators each. */
const settingCaller = withOrchestrator(isInPool, ({ address, rewardCaller }, state, random) =>
  setRewardCaller(
    state,
    address,
    rewardCaller === ZeroAddress ? numbered('ca', random.between(1, 2)) : ZeroAddress,
  ),
);

const redeeming = (percentPaid: bigint): Step =>
  withOrchestrator(isActive, (account, state, random) => {
    const faceValue = random.tokens(1, 12) / 500n;
    const gateway = numbered('9a', random.between(1, 5));
    redeemTicket(state, account, { gateway, faceValue, paid: (faceValue * percentPaid) / 100n }, random);
  });

const takingFees = withOrchestrator(
  ({ fees, cumulativeFees }) => fees + cumulativeFees > 0n,
  ({ address }, state, random) =>
    withdrawFees(state, address, random.chance(0.8) ? address : random.address()),
);

const takingProfit = withOrchestrator(isRegistered, ({ address }, state) => unbond(state, address, 20n));

/** Adds to a stake, and moves it if the delegator already has another delegate. */
const delegating = withOrchestrator(isRegistered, ({ address }, state, random) =>
  bond(state, delegator(state, random), address, random.tokens(10, 5000)),
);

const bondingToStranger: Step = (state, random) =>
  bond(state, random.address(), random.address(), random.tokens(10, 900));

const unbonding = withDelegator((address, state, random) =>
  unbond(state, address, BigInt(random.between(1, 9))),
);

const transferring = withDelegator((address, state, random) => {
  const to = delegator(state, random);
  if (to !== address) transferBond(state, address, to, BigInt(random.between(2, 30)));
});

const rebonding: Step = (state, random) => {
  const lock = state.locks.findLast(({ fate }) => fate === 'open');
  const delegate = random.pick(state.pool);
  if (lock && delegate) rebond(state, lock, delegate.address);
};

/** Only the latest lock to run out is withdrawn, so that some lie unclaimed. */
const withdrawing: Step = (state) => {
  const lock = state.locks.findLast(
    ({ fate, withdrawRound }) => fate === 'open' && withdrawRound <= state.round,
  );
  if (lock) withdrawStake(state, lock);
};

/** How often each step happens in a round, for every hundred seats. */
export const TRAFFIC: readonly { rate: number; step: Step }[] = [
  { rate: 170, step: redeeming(100n) },
  { rate: 20, step: delegating },
  { rate: 14, step: unbonding },
  { rate: 14, step: transferring },
  { rate: 10, step: withdrawing },
  { rate: 8, step: takingFees },
  { rate: 2, step: rebonding },
];

/** In rounds. Every step falls in the first four, and none in the hours before a round is initialised. */
export const SCHEDULE: Schedule<Step> = [
  { first: 1.3, every: 1, step: takingProfit },
  { first: 1.4, every: 3, step: joining },
  { first: 1.5, every: 2, step: transferring },
  { first: 1.6, every: 1, step: unbonding },
  { first: 1.7, every: 1, step: changingCuts },
  { first: 1.8, every: 2, step: settingCaller },
  { first: 2.3, every: 9, step: bondingToStranger },
  { first: 2.4, every: 3, step: redeeming(40n) },
  { first: 2.5, every: 5, step: redeeming(0n) },
  { first: 2.6, every: 4, step: returning },
  { first: 2.7, every: 3, step: rebonding },
  { first: 3.3, every: 1, step: takingFees },
  { first: 3.5, every: 6, step: resigning },
  { first: 3.9, every: 1, step: withdrawing },
];
