import { isDue, powerOf, type State, type Validator } from './state.js';

export const PRECISION = 10n ** 25n;

export interface Earnings {
  /** The share of the validator's own stake. */
  readonly own: bigint;
  readonly commission: bigint;
  readonly delegators: bigint;
}

/** What a validator and its delegators earn from a rise of `rewardPerStake`. */
export function earningsOf(validator: Validator, rate: bigint): Earnings {
  const power = powerOf(validator);
  const gross = (rate * power) / PRECISION;
  const own = power === 0n ? 0n : (gross * validator.selfStake) / power;
  const commission = ((gross - own) * validator.commission) / 100n;
  return { own, commission, delegators: gross - own - commission };
}

/** A validator with its rewards brought up to date. Like the contract, this rounds once for many checkpoints. */
export function settled(state: State, validator: Validator): Validator {
  const { epoch, rewardPerStake } = state.globals.get();
  return isDue(validator, epoch) ? settledAt(validator, rewardPerStake) : validator;
}

export function settledAt(validator: Validator, rewardPerStake: bigint): Validator {
  const { own, commission, delegators } = earningsOf(validator, rewardPerStake - validator.settledAt);
  return {
    ...validator,
    reward: validator.reward + own + commission,
    delegatorsReward: validator.delegatorsReward + delegators,
    settledAt: rewardPerStake,
  };
}

/** Stores a validator's rewards so far. It must come before any change to its stake or commission. */
export function settle(state: State, id: number): Validator {
  const validator = settled(state, state.validators.require(id));
  state.validators.set(id, validator);
  return validator;
}
