import { EventsHub } from '../../abi/polygon/events-hub.js';
import { RootChain } from '../../abi/polygon/root-chain.js';
import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { StakingNFT } from '../../abi/polygon/staking-nft.js';
import { defineNetwork, type Network } from '../../src/sdk/index.js';
import { checks } from './checks.js';
import { onClaimRewards } from './claim-rewards.js';
import { onDelegatorClaimedRewards } from './delegator-claimed-rewards.js';
import { onDelegatorUnstaked, onDelegatorUnstakeWithId } from './delegator-unstaked.js';
import { onDynastyValueChange } from './dynasty-value-change.js';
import { onNewHeaderBlock } from './new-header-block.js';
import { onProposerBonusChange } from './proposer-bonus-change.js';
import { onRestaked } from './restaked.js';
import { schema } from './schema.js';
import { onShareBurned, onShareBurnedWithId } from './share-burned.js';
import { onShareMinted } from './share-minted.js';
import { onSignerChange } from './signer-change.js';
import { onStaked } from './staked.js';
import { startFromViews } from './start.js';
import { onTransfer } from './transfer.js';
import { onUnstakeInit } from './unstake-init.js';
import { onUnstaked } from './unstaked.js';
import { onUpdateCommissionRate } from './update-commission-rate.js';
import { recoverAhead } from './vote.js';

type Place = readonly [address: string, firstBlock?: number];
type Places = Readonly<
  Record<'rootChain' | 'stakeManager' | 'stakingInfo' | 'stakingNFT' | 'eventsHub', Place>
>;

/** Polygon PoS, as its contracts on Ethereum or on a test chain record it. */
function polygonOn(chain: Pick<Network, 'name' | 'title' | 'chainId'>, places: Places): Network {
  return defineNetwork({
    ...chain,
    token: { symbol: 'POL', decimals: 18 },
    words: { node: 'validator', epoch: 'checkpoint', submission: 'signature' },
    schema,
    contracts: [RootChain, StakeManager, StakingInfo, StakingNFT, EventsHub].map((abi) => {
      const [address, firstBlock] = places[abi.name];
      return { abi, address, firstBlock };
    }),
    days: 'utc',
    rewards: 'chain',
    listsSubmissions: true,
    epochs: { seconds: 940 },
    // PIP-4. The later PIP-9 has a factor of 95%.
    benchmark: { epochs: 700, factorBps: 9800 },
    alerts: {
      missedInARow: 3,
      upgrades: [RootChain, StakeManager, EventsHub].map((contract) => ({ contract, event: 'ProxyUpdated' })),
    },
    pollMs: 36_000,
    handlers: [
      onNewHeaderBlock,
      onStaked,
      onTransfer,
      onSignerChange,
      onRestaked,
      onUnstakeInit,
      onUnstaked,
      onClaimRewards,
      ...onUpdateCommissionRate,
      onShareMinted,
      onShareBurned,
      onShareBurnedWithId,
      onDelegatorUnstaked,
      onDelegatorUnstakeWithId,
      onDelegatorClaimedRewards,
      onDynastyValueChange,
      onProposerBonusChange,
    ],
    // An unbonding takes about a day.
    start: { lookBackSeconds: 2 * 86_400, handle: startFromViews },
    prefetch: recoverAhead,
    checks,
  });
}

export const polygon = polygonOn(
  { name: 'polygon', title: 'Polygon PoS', chainId: 1 },
  {
    rootChain: ['0x86E4Dc95c7FBdBf52e33D563BbDB00823894C287', 10_167_725],
    stakeManager: ['0x5e3Ef299fDDf15eAa0432E6e66473ace8c13D908', 10_342_580],
    stakingInfo: ['0xa59C847Bd5aC0172Ff4FE912C5d29E5A71A7512B', 10_342_572],
    stakingNFT: ['0x47Cbe25BbDB40a774cC37E1dA92d10C2C7Ec897F', 10_342_574],
    eventsHub: ['0x6dF5CB08d3f0193C768C8A01f42ac4424DC5086b', 12_115_587],
  },
);

export const amoy = polygonOn(
  { name: 'polygon-amoy', title: 'Polygon Amoy', chainId: 11_155_111 },
  {
    rootChain: ['0xbd07D7E1E93c8d4b2a261327F3C28a8EA7167209', 4_692_504],
    // Only its upgrades are read, so StakingInfo's first block will do.
    stakeManager: ['0x4AE8f648B1Ec892B6cc68C89cc088583964d08bE', 4_692_501],
    stakingInfo: ['0x5E3111a5d928D24718c1A7897261D0B9087002ed', 4_692_501],
    stakingNFT: ['0x72CF5618142Eb369E75ec6529A907e9A6Fe99bB7', 4_692_502],
    eventsHub: ['0x700e0f2AfBd92e2b3fF91CAD8C62A564690ddf39', 4_692_512],
  },
);
