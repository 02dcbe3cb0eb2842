import { ZeroHash } from 'ethers/constants';
import { Driver } from '../../../../abi/symbiotic/driver.js';
import { KeyRegistry } from '../../../../abi/symbiotic/key-registry.js';
import { Settlement } from '../../../../abi/symbiotic/settlement.js';
import { VotingPowerProvider } from '../../../../abi/symbiotic/voting-power-provider.js';
import { type Header, headerHash } from '../../../../mappings/symbiotic/rules/header.js';
import type { Capture, ExtraDatum, Operator, SetConfig } from '../../../../mappings/symbiotic/rules/types.js';
import { DEMO_CHAIN_ID } from '../../../simulator/chain-id.js';
import type { ContractChain, Emitter } from '../../../simulator/contract-chain.js';
import type { Table } from '../../../simulator/storage.js';
import { type Views, viewsOf } from '../../../simulator/views.js';

export const ADDRESSES = {
  driver: `0x${'d1'.repeat(20)}`,
  provider: `0x${'d2'.repeat(20)}`,
  keyRegistry: `0x${'d3'.repeat(20)}`,
  settlement: `0x${'d4'.repeat(20)}`,
} as const;

export const CONFIG = {
  numAggregators: 1n,
  numCommitters: 2n,
  maxVotingPower: 800n * 10n ** 18n,
  minInclusionVotingPower: 100n * 10n ** 18n,
  maxValidatorsCount: 100n,
  requiredKeyTags: [15],
  requiredHeaderKeyTag: 15,
  quorumShare: 666_666_666_666_666_666n,
  verificationType: 1,
} as const satisfies SetConfig;

const COMMITTER_SLOT_SECONDS = 10;

const NO_HEADER: Header = {
  version: 0n,
  requiredKeyTag: 0n,
  epoch: 0n,
  captureTimestamp: 0n,
  quorumThreshold: 0n,
  totalVotingPower: 0n,
  validatorsSszMRoot: ZeroHash,
};

/** A relay's driver, provider, key registry and settlement, all on one simulated chain. */
export class Relay {
  readonly operators: Table<string, Operator>;
  /** The operators as they stood when each epoch started. */
  readonly captures: Table<number, Capture>;
  readonly commits: Table<number, { readonly header: Header; readonly extraData: readonly ExtraDatum[] }>;
  readonly settlement: Emitter<typeof Settlement>;

  constructor(
    private readonly chain: ContractChain,
    readonly epochSeconds: number,
  ) {
    this.operators = chain.storage.table();
    this.captures = chain.storage.table();
    this.commits = chain.storage.table();
    chain.deploy(Driver, ADDRESSES.driver);
    chain.deploy(VotingPowerProvider, ADDRESSES.provider);
    chain.deploy(KeyRegistry, ADDRESSES.keyRegistry);
    this.settlement = chain.deploy(Settlement, ADDRESSES.settlement);
    chain.answerWith(VIEWS, this);
  }

  /** Epoch 0 starts one epoch after the chain does. */
  startOf(epoch: number): number {
    return this.chain.options.genesisTime + (epoch + 1) * this.epochSeconds;
  }

  epochAt(time: number): number {
    return Math.floor((time - this.startOf(0)) / this.epochSeconds);
  }

  /** As on the real contracts, a time that has not come gives today's state. */
  operatorsAt(time: unknown): readonly Operator[] {
    return this.captures.get(this.epochAt(Number(time)))?.operators ?? this.operators.values();
  }

  get lastCommitted(): bigint | undefined {
    return this.commits.findLast(() => true)?.header.epoch;
  }
}

const at = (address: string): unknown[] => [DEMO_CHAIN_ID, address];

const VIEWS: Views<Relay> = new Map([
  ...viewsOf<Relay, typeof Driver>(Driver, ADDRESSES.driver, {
    getCurrentEpoch: ({ captures }) => (captures.size > 0 ? [captures.size - 1] : undefined),
    getEpochStart: (relay, [epoch]) => [relay.startOf(Number(epoch))],
    getEpochIndex: (relay, [time]) =>
      Number(time) < relay.startOf(0) ? undefined : [relay.epochAt(Number(time))],
    getConfigAt: () => [
      {
        ...CONFIG,
        committerSlotDuration: COMMITTER_SLOT_SECONDS,
        votingPowerProviders: [at(ADDRESSES.provider)],
        keysProvider: at(ADDRESSES.keyRegistry),
        settlements: [at(ADDRESSES.settlement)],
        quorumThresholds: [[CONFIG.requiredHeaderKeyTag, CONFIG.quorumShare]],
      },
    ],
  }),
  ...viewsOf<Relay, typeof VotingPowerProvider>(VotingPowerProvider, ADDRESSES.provider, {
    getOperatorsAt: (relay, [time]) => [relay.operatorsAt(time).map(({ address }) => address)],
    getVotingPowersAt: (relay, [, time]) => [
      relay
        .operatorsAt(time)
        .filter(({ isStaked }) => isStaked)
        .map(({ address, vaults }) => [address, vaults.map((vault) => [vault.address, vault.votingPower])]),
    ],
  }),
  ...viewsOf<Relay, typeof KeyRegistry>(KeyRegistry, ADDRESSES.keyRegistry, {
    getKeysAt: (relay, [time]) => [relay.operatorsAt(time).map(({ address, keys }) => [address, keys])],
  }),
  ...viewsOf<Relay, typeof Settlement>(Settlement, ADDRESSES.settlement, {
    getLastCommittedHeaderEpoch: (relay) => [relay.lastCommitted ?? 0],
    isValSetHeaderCommittedAt: ({ commits }, [epoch]) => [commits.get(Number(epoch)) !== undefined],
    getValSetHeaderAt: ({ commits }, [epoch]) => [commits.get(Number(epoch))?.header ?? NO_HEADER],
    getValSetHeaderHashAt: ({ commits }, [epoch]) => [
      headerHash(commits.get(Number(epoch))?.header ?? NO_HEADER),
    ],
    getExtraDataAt: ({ commits }, [epoch, wanted]) => [
      commits.get(Number(epoch))?.extraData.find(({ key }) => key === wanted)?.value ?? ZeroHash,
    ],
  }),
]);
