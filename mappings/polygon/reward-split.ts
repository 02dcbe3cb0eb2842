import type { Reward } from '../../src/sdk/index.js';
import type { Validator } from './schema.js';

const PRECISION = 10n ** 25n;

type Staker = Pick<Validator, 'id' | 'stake' | 'delegatedStake' | 'commissionBps'>;
type Known = Record<keyof Reward, bigint>;

const powerOf = ({ stake, delegatedStake }: Staker): bigint => stake + delegatedStake;

/**
 * What each validator earns by a checkpoint, rounding down at each step. The proposer gets its bonus even if it did
 * not sign, and the rest goes to those that were counted, by their stake.
 */
export function splitReward(
  reward: bigint,
  bonusPercent: bigint,
  proposer: Staker | undefined,
  counted: readonly Staker[],
): Map<number, Known> {
  const bonus = (reward * bonusPercent) / 100n;
  const totalPower = counted.reduce((total, validator) => total + powerOf(validator), 0n);
  const rate = totalPower === 0n ? 0n : ((reward - bonus) * PRECISION) / totalPower;
  const earned = new Map<number, Known>();
  for (const validator of counted) {
    const power = powerOf(validator);
    const amount = (rate * power) / PRECISION;
    const own = power === 0n ? 0n : (amount * validator.stake) / power;
    const commission = ((amount - own) * BigInt(validator.commissionBps ?? 0)) / 10_000n;
    earned.set(validator.id, { amount, operatorAmount: own + commission, commission });
  }
  if (proposer) {
    const { amount = 0n, operatorAmount = 0n, commission = 0n } = earned.get(proposer.id) ?? {};
    earned.set(proposer.id, { amount: amount + bonus, operatorAmount: operatorAmount + bonus, commission });
  }
  return earned;
}
