import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { afterReward, cutOf, type Delegate, NOBODY, ownStakeOf } from './delegate.js';
import { type Cuts, readRound } from './late-start/read.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler, type Store } from './schema.js';

/** It comes just before its Reward, and is absent while the treasury takes nothing. */
export const onTreasuryReward = handler(
  BondingManager,
  'TreasuryReward',
  ({ args }, { state }) => {
    state.treasuryAmount = args.amount;
  },
  { isActivity: true },
);

/** Cuts that a late start could not learn are in the contract's record of this round. */
async function cutsOf(store: Store, address: string, { rewardCut, feeShare }: Delegate): Promise<Cuts> {
  if (rewardCut !== null && feeShare !== null) return { rewardCut, feeShare };
  return (await readRound((await store.head()).views, address, store.state.round)).cuts;
}

export const onReward = handler(
  BondingManager,
  'Reward',
  async ({ args: { transcoder, amount }, log, sender }, store) => {
    const { state, epoch, rewards, entities } = store;
    const known = await orchestratorOf(store, transcoder, log);
    const before = { ...known, ...(await cutsOf(store, transcoder, known)) };
    const { rewardCut, rewardCaller, roundStake: stake } = before;
    const commission = cutOf(amount, rewardCut);
    const after = afterReward(before, { round: state.round, amount, commission, stake });
    saveDelegate(store, transcoder, after);
    if (state.isLateStart && state.round > state.startRound && !entities.FirstReward.get(transcoder))
      entities.FirstReward.set(transcoder, { round: state.round, stake });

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
    state.treasuryAmount = 0n;
  },
  { needs: 'sender' },
);
