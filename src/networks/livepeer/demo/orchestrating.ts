// The work of a round. Each function is one transaction, with the real contracts' events in their order.
import { ZeroAddress } from 'ethers/constants';
import { word } from '../../../simulator/event-encoder.js';
import type { Random } from '../../../simulator/random.js';
import { ADDRESSES, TREASURY } from './deployment.js';
import { factorOf, MILLION, shareOf } from './earnings.js';
import { changeTotalStake, tryToJoinPool } from './pool.js';
import type { Account, Round, State } from './state.js';

/** A round mints this many millionths of the active stake. */
const INFLATION = 1200n;

export function initializeRound(state: State, random: Random): void {
  state.begin(random.address(), ADDRESSES.roundsManager);
  const { round, block } = state.place;
  const activeSet = new Map(state.pool.map(({ address, totalStake }) => [address, totalStake]));
  const totalActiveStake = [...activeSet.values()].reduce((sum, stake) => sum + stake, 0n);
  state.rounds.set(round, { round, initializedBlock: block, activeSet, totalActiveStake });
  state.roundsManager('NewRound', round, random.hex(32));
}

/** In two rounds of every ten the treasury is full, and takes nothing. */
const treasuryPercent = (round: number): bigint => (round % 10 >= 8 ? 0n : 10n);

export function callReward(
  state: State,
  account: Account,
  { round, activeSet, totalActiveStake }: Round,
): void {
  const { address, rewardCaller, rewardCut, feeShare, cumulativeRewards } = account;
  const sender = rewardCaller === ZeroAddress ? address : rewardCaller;
  const stake = activeSet.get(address) ?? 0n;
  const minted = shareOf((totalActiveStake * INFLATION) / MILLION, stake, totalActiveStake, 10n ** 9n);
  const treasury = (minted * treasuryPercent(round)) / 100n;
  const amount = minted - treasury;
  const commission = (amount * rewardCut) / MILLION;
  const factor = factorOf(state, address, round);

  state.begin(sender);
  if (treasury > 0n) state.bondingManager('TreasuryReward', address, TREASURY, treasury);
  state.factors.set(address, {
    round,
    value: factor + shareOf(factor, amount - commission, stake),
    rewardCut,
    feeShare,
    before: state.factors.get(address),
  });
  state.update(address, {
    lastRewardRound: round,
    roundFeeShare: feeShare,
    cumulativeRewards:
      cumulativeRewards + commission + shareOf(amount - commission, cumulativeRewards, stake),
  });
  changeTotalStake(state, address, amount);
  state.rewards.push({ ...state.place, orchestrator: address, sender, amount, treasury, commission });
  state.bondingManager('Reward', address, amount);
}

export function setCuts(state: State, orchestrator: string, rewardCut: bigint, feeShare: bigint): void {
  state.begin(orchestrator);
  state.update(orchestrator, { rewardCut, feeShare });
  tryToJoinPool(state, orchestrator);
  state.cutChanges.push({ ...state.place, orchestrator, rewardCut, feeShare });
  state.bondingManager('TranscoderUpdate', orchestrator, rewardCut, feeShare);
}

export function setRewardCaller(state: State, orchestrator: string, rewardCaller: string): void {
  state.begin(orchestrator);
  state.update(orchestrator, { rewardCaller });
  state.bondingManager('RewardCallerSet', orchestrator, rewardCaller);
}

/** A gateway whose deposit has run low pays less than the face value, or nothing. */
export function redeemTicket(
  state: State,
  account: Account,
  ticket: { gateway: string; faceValue: bigint; paid: bigint },
  random: Random,
): void {
  const { gateway, faceValue, paid } = ticket;
  const { address, lastRewardRound, cumulativeFees } = account;
  const feeShare = lastRewardRound === state.round ? account.roundFeeShare : account.feeShare;
  state.begin(address, ADDRESSES.ticketBroker);
  state.update(address, { cumulativeFees: cumulativeFees + paid - (paid * feeShare) / MILLION });
  state.tickets.push({ ...state.place, ...ticket, orchestrator: address, feeShare });
  if (paid > 0n) state.ticketBroker('WinningTicketTransfer', gateway, address, paid);
  const auxData = `0x${word(state.round)}${word(random.hex(32))}`;
  state.ticketBroker(
    'WinningTicketRedeemed',
    gateway,
    address,
    faceValue,
    2n ** 240n,
    random.between(1, 600),
    random.word(),
    auxData,
  );
}
