import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { afterReward, cutOf, NOBODY, ownStakeOf } from './delegate.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** It comes just before its Reward, and is absent while the treasury takes nothing. */
export const onTreasuryReward = handler(
  BondingManager,
  'TreasuryReward',
  ({ args }, { state }) => {
    state.treasuryAmount = args.amount;
  },
  { isActivity: true },
);

export const onReward = handler(
  BondingManager,
  'Reward',
  async ({ args: { transcoder, amount }, log, sender }, store) => {
    const { state, epoch, rewards } = store;
    const before = await orchestratorOf(store, transcoder, log);
    const { rewardCut, rewardCaller, roundStake: stake } = before;
    // A late start learns the cut of every reward up to its head, and a log gives each later one.
    if (rewardCut === null) throw new Error(`The reward cut of ${transcoder} is unknown`);
    const commission = cutOf(amount, rewardCut);
    const after = afterReward(before, { round: state.round, amount, commission, stake });
    saveDelegate(store, transcoder, after);

    // A reward caller can be a contract, and is then not the transaction's sender.
    const caller = rewardCaller === NOBODY ? transcoder : rewardCaller;
    const signer = sender === transcoder ? sender : (caller ?? sender);
    epoch.submit(transcoder, {
      signer,
      amount,
      commission,
      treasuryAmount: state.treasuryAmount,
      activeStake: stake,
    });
    const operatorAmount = after.bonded > 0n ? ownStakeOf(after) - ownStakeOf(before) : commission;
    rewards.add(transcoder, { amount, commission, operatorAmount });
    if (state.treasuryAmount > 0n) state.treasuryAmount = 0n;
  },
  { needs: 'sender' },
);
