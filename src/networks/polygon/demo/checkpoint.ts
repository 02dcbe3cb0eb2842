import type { Random } from '../../../simulator/random.js';
import { ADDRESSES, FORWARDER } from './deployment.js';
import { PRECISION, settle, settledAt } from './rewards.js';
import { byAddress, checkpointInput, forwardedInput, type Key } from './signatures.js';
import { powerOf, type State, type Validator } from './state.js';

export const HEADER_ID_STEP = 10_000;

/** The ways in which a checkpoint's transaction can be unusual. */
export const QUIRKS = ['repeatedSignature', 'misordered', 'forwarded'] as const;

export interface Plan {
  readonly reward: bigint;
  /** How many of Polygon's own blocks it covers. */
  readonly span: number;
  readonly quirk: (typeof QUIRKS)[number] | undefined;
  readonly isAbsent: (validator: Validator) => boolean;
}

const totalPower = (validators: readonly Validator[]): bigint =>
  validators.reduce((sum, each) => sum + powerOf(each), 0n);

/** Who misses, and the keys that sign, in the order of the transaction. */
function gather(
  due: readonly Validator[],
  { quirk, isAbsent }: Plan,
): { missed: Set<number>; keys: () => Key[] } {
  // A checkpoint needs more than two thirds of the stake, so no more than this can be missing.
  let spare = (totalPower(due) * 33n) / 100n;
  const missed = new Set<number>();
  function miss(validator: Validator | undefined): boolean {
    if (validator === undefined || powerOf(validator) > spare) return false;
    spare -= powerOf(validator);
    missed.add(validator.id);
    return true;
  }

  // One who has just changed its key still signs with the old one, which no longer counts.
  const stale = due.flatMap((each) => (each.replacedKey && miss(each) ? [each.replacedKey] : []));
  const present = due.filter((each) => !missed.has(each.id) && !(isAbsent(each) && miss(each)));
  // The contract stops at a signature that is out of order, so its signer misses although it signed.
  const misplaced =
    quirk === 'misordered' ? present.toSorted((a, b) => byAddress(a.key, b.key)).at(-2) : undefined;
  const last = miss(misplaced) ? misplaced?.key : undefined;

  function keys(): Key[] {
    const sorted = [...present.map(({ key }) => key), ...stale].filter((key) => key !== last).sort(byAddress);
    if (quirk === 'repeatedSignature') sorted.unshift(...sorted.slice(0, 1));
    return last ? [...sorted, last] : sorted;
  }
  return { missed, keys };
}

/** Closes the current epoch and pays those who were counted. The signatures are made when they are fetched. */
export function submitCheckpoint(state: State, plan: Plan, random: Random): void {
  const { chain, due } = state;
  const { epoch, proposerBonus, rewardPerStake: before } = state.globals.get();
  const proposer = random.pick(due);
  if (proposer === undefined) throw new RangeError('A checkpoint needs at least one validator');
  const { missed, keys } = gather(due, plan);

  const { reward } = plan;
  const bonus = (reward * proposerBonus) / 100n;
  const rate = ((reward - bonus) * PRECISION) / totalPower(due.filter(({ id }) => !missed.has(id)));
  const rewardPerStake = before + rate;
  for (const validator of due) {
    const { id, replacedKey, deactivationEpoch } = validator;
    if (missed.has(id)) state.validators.set(id, { ...settle(state, id), settledAt: rewardPerStake });
    else if (deactivationEpoch !== 0) state.validators.set(id, settledAt(validator, rewardPerStake));
    if (replacedKey) state.validators.update(id, { replacedKey: undefined });
  }
  state.validators.update(proposer.id, { reward: state.validators.require(proposer.id).reward + bonus });
  state.globals.update({ epoch: epoch + 1, rewardPerStake });

  const start = (state.checkpoints.get(epoch - 1)?.end ?? -1) + 1;
  const header = { proposer: proposer.key.address, start, end: start + plan.span - 1, root: random.hex(32) };
  state.checkpoints.set(epoch, {
    ...header,
    ...chain.next,
    epoch,
    proposerId: proposer.id,
    reward,
    bonus,
    rate,
    due,
    missed,
  });

  const call = (): string => checkpointInput(header, keys());
  chain.begin(
    plan.quirk === 'forwarded'
      ? { sender: header.proposer, to: FORWARDER, input: () => forwardedInput(ADDRESSES.rootChain, call()) }
      : { sender: header.proposer, to: ADDRESSES.rootChain, input: call },
  );
  state.rootChain(
    'NewHeaderBlock',
    header.proposer,
    epoch * HEADER_ID_STEP,
    reward,
    start,
    header.end,
    header.root,
  );
}
