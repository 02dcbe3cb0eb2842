import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { Controller } from '../../abi/livepeer/controller.js';
import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { TicketBroker } from '../../abi/livepeer/ticket-broker.js';
import { defineNetwork } from '../../src/sdk/index.js';
import { onBond } from './bond.js';
import { checks } from './checks.js';
import { onEarningsClaimed } from './earnings-claimed.js';
import { startFromViews } from './late-start/start.js';
import { onNewRound, ROUND_SECONDS } from './new-round.js';
import { onRebond } from './rebond.js';
import { onRewardCallerSet } from './reward-caller-set.js';
import { onReward, onTreasuryReward } from './reward.js';
import { schema } from './schema.js';
import { onTranscoderActivated } from './transcoder-activated.js';
import { onTranscoderDeactivated } from './transcoder-deactivated.js';
import { onTranscoderUpdate } from './transcoder-update.js';
import { onTransferBond } from './transfer-bond.js';
import { onUnbond } from './unbond.js';
import { onWinningTicketRedeemed, onWinningTicketTransfer } from './winning-ticket.js';
import { onWithdrawFees } from './withdraw-fees.js';
import { onWithdrawStake } from './withdraw-stake.js';

const UPGRADABLE = ['BondingManagerTarget', 'RoundsManagerTarget', 'TicketBrokerTarget', 'Minter'];

export default defineNetwork({
  name: 'livepeer',
  title: 'Livepeer',
  chainId: 42_161,
  token: { symbol: 'LPT', decimals: 18 },
  words: { node: 'orchestrator', epoch: 'round', day: 'round', submission: 'reward call' },
  schema,
  contracts: [
    { abi: BondingManager, address: '0x35Bcf3c30594191d53231E4FF333E8A770453e40', firstBlock: 5_856_381 },
    { abi: RoundsManager, address: '0xdd6f56DcC28D3F5f27084381fE8Df634985cc39f', firstBlock: 5_856_394 },
    { abi: TicketBroker, address: '0xa8bB618B1520E284046F3dFc448851A1Ff26e41B', firstBlock: 5_856_357 },
    {
      abi: Controller,
      address: '0xD8E8328501E9645d16Cf49539efC04f734606ee4',
      firstBlock: 5_856_334,
      isOptional: true,
    },
  ],
  days: 'event',
  rewards: 'chain',
  fees: {
    token: { symbol: 'ETH', decimals: 18 },
    entity: 'Ticket',
    payouts: ['FEE_WITHDRAWAL', 'DELEGATOR_FEE_WITHDRAWAL'],
  },
  alerts: {
    missedInARow: 1,
    warnAfter: 0.75,
    upgrades: [{ contract: Controller, event: 'SetContractInfo', names: UPGRADABLE }],
  },
  epochs: { seconds: ROUND_SECONDS },
  pollMs: 36_000,
  handlers: [
    onNewRound,
    onTreasuryReward,
    onReward,
    onWinningTicketTransfer,
    onWinningTicketRedeemed,
    onTranscoderActivated,
    onTranscoderDeactivated,
    onTranscoderUpdate,
    onRewardCallerSet,
    onEarningsClaimed,
    onBond,
    onUnbond,
    onRebond,
    onTransferBond,
    onWithdrawStake,
    onWithdrawFees,
  ],
  // A lock lasts seven rounds.
  start: { lookBackSeconds: 8 * ROUND_SECONDS, handle: startFromViews },
  checks,
});
