// The steps of the story. They read the contracts' state and keep nothing, so they fit any branch.
import type { Random } from '../../../simulator/random.js';
import type { Schedule } from '../../../simulator/schedule.js';
import {
  claimDelegatorRewards,
  claimDelegatorStake,
  delegate,
  moveDelegation,
  undelegate,
} from './delegation.js';
import { newKey } from './signatures.js';
import * as staking from './staking.js';
import type { Delegation, State, Validator } from './state.js';

export interface Stage {
  readonly state: State;
  readonly random: Random;
  /** How many validators there may be. */
  readonly seats: number;
  /** The withdrawal delay with which the chain began. */
  readonly baseDelay: number;
}

export type Step = (stage: Stage) => void;

/** Delegators come back, so that one has several stakes and unbonds. */
const DELEGATORS = 400;

const delegator = (random: Random): string =>
  `0xde${random.between(1, DELEGATORS).toString(16).padStart(38, '0')}`;

function withValidator(act: (validator: Validator, stage: Stage) => void): Step {
  return (stage) => {
    const validator = stage.random.pick(stage.state.staying);
    if (validator) act(validator, stage);
  };
}

function withDelegation(act: (delegation: Delegation, stage: Stage) => void): Step {
  return (stage) => {
    const delegation = stage.state.delegations.sample(stage.random);
    if (delegation && delegation.amount > 0n) act(delegation, stage);
  };
}

/** Takes a free seat, if there is one. One validator in five has no delegators at first. */
export const joining: Step = ({ state, random, seats }) => {
  if (state.due.length >= seats) return;
  const validator = staking.join(state, random.address(), newKey(random), random.tokens(100_000, 4_000_000));
  if (validator.id % 5 === 0) return;
  staking.changeCommission(state, validator, BigInt(random.between(1, 10)));
  delegate(state, validator.id, delegator(random), random.tokens(1_000_000, 60_000_000));
};

const leaving = (forced: boolean): Step =>
  withValidator((validator, { state }) => {
    if (state.staying.length > 3) staking.leave(state, validator, { forced });
  });

const restaking = (fresh: boolean, withRewards: boolean): Step =>
  withValidator((validator, { state, random }) =>
    staking.restake(state, validator, fresh ? random.tokens(1000, 90_000) : 0n, withRewards),
  );

const changingKey = withValidator((validator, { state, random }) =>
  staking.changeKey(state, validator, newKey(random)),
);
const changingOwner = withValidator((validator, { state, random }) =>
  staking.changeOwner(state, validator, random.address()),
);
const changingCommission = withValidator((validator, { state, random }) =>
  staking.changeCommission(state, validator, (validator.commission + BigInt(random.between(1, 20))) % 21n),
);
const claimingRewards = withValidator((validator, { state }) => staking.claimRewards(state, validator));

const delegating = withValidator(({ id }, { state, random }) =>
  delegate(state, id, delegator(random), random.tokens(10, 200_000)),
);
const claimingDelegatorRewards = withDelegation((delegation, { state }) =>
  claimDelegatorRewards(state, delegation),
);
const undelegating = withDelegation((delegation, { state, random }) => {
  const isSmall = delegation.amount < 10n ** 23n;
  undelegate(
    state,
    delegation,
    isSmall ? delegation.amount : delegation.amount / BigInt(random.between(10, 90)),
  );
});
const moving = withDelegation((delegation, { state, random }) => {
  const to = random.pick(state.staying.filter(({ id }) => id !== delegation.validator));
  if (to) moveDelegation(state, delegation, to.id, delegation.amount / 7n);
});

/** Only the latest to finish unbonding claims, so that some stakes lie unclaimed. */
const claiming =
  (isValidator: boolean): Step =>
  ({ state }) => {
    const unbond = state.unbonds.findLast(
      (each) => (each.nonce === null) === isValidator && state.isClaimable(each),
    );
    if (unbond) (isValidator ? staking.claimStake : claimDelegatorStake)(state, unbond);
  };

const changingDelay: Step = ({ state, baseDelay }) =>
  staking.changeWithdrawalDelay(
    state,
    state.globals.get().withdrawalDelay > baseDelay ? baseDelay : Math.ceil(baseDelay * 1.5),
  );

const changingBonus: Step = ({ state }) =>
  staking.changeProposerBonus(state, state.globals.get().proposerBonus === 10n ? 8n : 10n);

/** What happens between any two checkpoints, picked by chance. */
export const TRAFFIC: readonly Step[] = [
  delegating,
  delegating,
  delegating,
  undelegating,
  undelegating,
  claiming(false),
  claimingDelegatorRewards,
  claimingRewards,
];

/** Every step falls in the first four days, and as many validators leave as join. */
export const SCHEDULE: Schedule<Step> = [
  { first: 0.2, every: 0.7, step: changingCommission },
  { first: 0.3, every: 0.9, step: restaking(false, true) },
  { first: 0.4, every: 1, step: undelegating },
  { first: 0.5, every: 2.5, step: changingKey },
  { first: 0.6, every: 3, step: leaving(false) },
  { first: 0.8, every: 1, step: claimingRewards },
  { first: 1.1, every: 1.5, step: joining },
  { first: 1.2, every: 1.3, step: moving },
  { first: 1.4, every: 4, step: restaking(true, true) },
  { first: 1.6, every: 6, step: changingOwner },
  { first: 1.8, every: 1, step: claiming(false) },
  { first: 2.1, every: 8, step: leaving(true) },
  { first: 2.3, every: 9, step: changingDelay },
  { first: 2.7, every: 5, step: restaking(true, false) },
  { first: 2.9, every: 3, step: claiming(true) },
  { first: 3.2, every: 13, step: changingBonus },
];
