import { type Earnings, earningsOf, settled } from './rewards.js';
import type { Checkpoint, Payout, State, Unbond, Validator } from './state.js';

interface CheckpointTruth extends Omit<Checkpoint, 'due' | 'missed'> {
  /** Its UTC day, counted from 1970. */
  readonly day: number;
  readonly due: number[];
  readonly counted: number[];
  readonly missed: number[];
  /** For each validator that was counted, without the proposer's bonus. */
  readonly earnings: Map<number, Earnings>;
}

/** What an index of the story must hold. */
export interface Truth {
  readonly epoch: number;
  /** Their `reward` and `delegatorsReward` are what the contract's views give. */
  readonly validators: Validator[];
  readonly checkpoints: CheckpointTruth[];
  readonly unbonds: (Unbond & { endsAtEpoch: number; status: 'UNBONDING' | 'CLAIMABLE' | 'CLAIMED' })[];
  /** Those of more than zero. */
  readonly payouts: Payout[];
}

function checkpointTruth(checkpoint: Checkpoint): CheckpointTruth {
  const { due, missed, rate, time } = checkpoint;
  const counted = due.filter(({ id }) => !missed.has(id));
  return {
    ...checkpoint,
    day: Math.floor(time / 86_400),
    due: due.map(({ id }) => id),
    counted: counted.map(({ id }) => id),
    missed: [...missed].sort((a, b) => a - b),
    earnings: new Map(counted.map((validator) => [validator.id, earningsOf(validator, rate)])),
  };
}

export function truthOf(state: State): Truth {
  return {
    epoch: state.epoch,
    validators: state.validators.values().map((validator) => settled(state, validator)),
    checkpoints: state.checkpoints.values().map(checkpointTruth),
    unbonds: state.unbonds.values().map((unbond) => ({
      ...unbond,
      endsAtEpoch: unbond.fromEpoch + state.globals.get().withdrawalDelay,
      status: unbond.isClaimed ? 'CLAIMED' : state.isClaimable(unbond) ? 'CLAIMABLE' : 'UNBONDING',
    })),
    payouts: state.payouts.values(),
  };
}
