import { Blockchain, type BlockchainOptions, CHAIN_DEFAULTS } from '../../../simulator/blockchain.js';
import { fillerInput } from '../../../simulator/hashes.js';
import { callView } from '../../../simulator/views.js';
import type { Action, Entry, RegistryAction } from './actions.js';
import { ADDRESSES, OTHER_MARKET, PARENT_CHAIN_BLOCK, TOKEN } from './deployment.js';
import { cidOf, contractOf, logOf, seedOf, topicOf } from './logs.js';
import { type Market, MarketIndex } from './market.js';
import { PackedActions } from './packed-actions.js';
import { changesRegistry, Registry } from './registry.js';
import { MARKET_VIEWS, VIEWS } from './views.js';

export interface ChainOptions extends BlockchainOptions {
  /** The cooldown in seconds and the price in wei, until `configure` changes them. */
  readonly cooldown: bigint;
  readonly nodePrice: bigint;
  /** The size of the input of a transaction that submits a batch. */
  readonly calldataBytes: number;
}

const DEFAULTS: ChainOptions = {
  ...CHAIN_DEFAULTS,
  l1GenesisBlock: PARENT_CHAIN_BLOCK,
  cooldown: 604_800n,
  nodePrice: 100_000n * TOKEN,
  calldataBytes: 196,
};

/** An action with its place on the chain, and with the CID or seed that its log holds. */
export type Fact = Action & Omit<Entry, 'action'>;

const CONTRACTS = new Set([...Object.values(ADDRESSES), OTHER_MARKET]);

/** A chain with Powerloom's contracts on it. */
export class SimulatedChain extends Blockchain<Action> {
  declare readonly options: ChainOptions;
  private changes: { block: number; time: number; action: RegistryAction }[] = [];
  private readonly market = new MarketIndex();

  constructor(options: Partial<ChainOptions> = {}) {
    super({ ...DEFAULTS, ...options }, new PackedActions());
  }

  override mine(actions: readonly Action[] = [], timing: { seconds?: number } = {}): number {
    const block = super.mine(actions, timing);
    for (const action of actions) {
      if (changesRegistry(action)) this.changes.push({ block, time: this.time, action });
      this.market.add(action, block);
    }
    return block;
  }

  override rewind(toBlock: number): void {
    super.rewind(toBlock);
    this.changes = this.changes.filter(({ block }) => block <= toBlock);
    this.market.rewind(toBlock);
  }

  contractOf = contractOf;
  recipientOf = contractOf;
  topicOf = topicOf;
  logOf = logOf;

  inputOf({ action, transactionHash }: Entry): string {
    return fillerInput(transactionHash, action.kind === 'submit' ? this.options.calldataBytes : undefined);
  }

  isContract(address: string): boolean {
    return CONTRACTS.has(address);
  }

  call(block: number, contract: string, calldata: string): string | undefined {
    if (contract === ADDRESSES.dataMarket)
      return callView(MARKET_VIEWS, this.marketAt(block), contract, calldata);
    return callView(VIEWS, this.registryAt(block), contract, calldata);
  }

  /** Everything that happened in a range of blocks, in chain order: the truth to compare an index with. */
  history({ from = 0, to = this.head } = {}): Fact[] {
    return [...this.ledger.between(from, to)]
      .flatMap((block) => this.entriesOf(block))
      .map(({ action, ...place }) => ({
        ...action,
        ...place,
        ...(action.kind === 'submit' && { cid: action.cid ?? cidOf(place.transactionHash) }),
        ...(action.kind === 'assign' && { seed: action.seed ?? seedOf(place.blockHash) }),
      }));
  }

  registryAt(block: number): Registry {
    const registry = new Registry(this.options.cooldown, this.options.nodePrice);
    for (const change of this.changes) {
      if (change.block > block) break;
      registry.apply(change.action, change.time);
    }
    return registry;
  }

  private marketAt(block: number): Market {
    const factsOf = (step: 'release' | 'submit' | 'complete', epoch: number): Fact[] => {
      const from = this.market.blockOf(step, epoch);
      const to = Math.min(block, step === 'submit' ? this.market.blockOf('lastSubmit', epoch) : from);
      if (from === 0 || from > to) return [];
      return this.history({ from, to }).filter((fact) => fact.kind === step && fact.epoch === epoch);
    };
    const textOf = (fact: Fact): string => ('cid' in fact && typeof fact.cid === 'string' ? fact.cid : '');
    return {
      day: this.market.dayAt(block),
      currentEpoch: () => this.lastReleaseUpTo(block),
      releasedAt: (epoch) => factsOf('release', epoch)[0]?.time ?? 0,
      batchCids: (epoch) => factsOf('submit', epoch).map(textOf),
      isComplete: (epoch) => factsOf('complete', epoch).length > 0,
    };
  }

  private lastReleaseUpTo(block: number): number {
    for (let [to, blocks] = [block, 16]; to > 0; [to, blocks] = [to - blocks, blocks * 2]) {
      const actions = [...this.ledger.between(Math.max(0, to - blocks + 1), to)].flatMap(
        (each) => each.actions,
      );
      const release = actions.findLast((action) => action.kind === 'release');
      if (release && 'epoch' in release) return release.epoch;
    }
    return 0;
  }

  protected hasLog(action: Action): boolean {
    return action.kind !== 'placeSigner';
  }

  protected override senderOf(action: Action): string | undefined {
    return (action.kind === 'otherMarket' && 'sender' in action.action ? action.action : action).sender;
  }
}
