import type { Action, Entry, RegistryAction } from './actions.js';
import { OPERATOR, TOKEN } from './deployment.js';
import { hashAt, HEADER } from './hashes.js';
import { type Block, Ledger } from './ledger.js';
import { cidOf, seedOf } from './logs.js';
import { Random } from './random.js';
import { changesRegistry, Registry } from './registry.js';

export interface ChainOptions {
  /** Chains with different seeds share no hash. */
  readonly seed: number;
  readonly genesisTime: number;
  /** The first block in which the contracts have code. */
  readonly deployedAt: number;
  /** The cooldown in seconds and the price in wei, until `configure` changes them. */
  readonly cooldown: bigint;
  readonly nodePrice: bigint;
  /** The size of the input of a transaction that submits a batch. */
  readonly calldataBytes: number;
  /** How far `finalized` trails the head; null for a node that has no such tag. */
  readonly finalityDepth: number | null;
  /** Whether logs carry `blockTimestamp`, as they do from Nitro 3.8. */
  readonly logTimestamps: boolean;
}

const DEFAULTS: ChainOptions = {
  seed: 1,
  genesisTime: Date.UTC(2026, 0, 1) / 1000,
  deployedAt: 0,
  cooldown: 604_800n,
  nodePrice: 100_000n * TOKEN,
  calldataBytes: 196,
  finalityDepth: 1000,
  logTimestamps: false,
};

/** An action with its place on the chain, and with the CID or seed that its log holds. */
export type Fact = Action & Omit<Entry, 'action'>;

/** A chain that grows by script. It starts as one empty block, number 0. */
export class SimulatedChain {
  readonly options: ChainOptions;
  readonly ledger: Ledger;
  private newest: { number: number; time: number };
  private pinnedHead: number | undefined;
  /** The last block that each rewind kept. */
  private readonly forks: number[] = [];
  private readonly salt: number;
  private changes: { block: number; time: number; action: RegistryAction }[] = [];

  constructor(options: Partial<ChainOptions> = {}) {
    this.options = { ...DEFAULTS, ...options };
    this.ledger = new Ledger(this.options.genesisTime);
    this.newest = this.ledger.block(0);
    this.salt = new Random(this.options.seed).word();
  }

  /** The newest block that was mined. */
  get tip(): number {
    return this.newest.number;
  }

  /** The time of the tip. */
  get time(): number {
    return this.newest.time;
  }

  /** The newest block that the endpoint shows. */
  get head(): number {
    return Math.min(this.pinnedHead ?? Infinity, this.tip);
  }

  /** How often the chain was rewound. */
  get branch(): number {
    return this.forks.length;
  }

  /** Hides the blocks after this one. With no argument, the head follows the tip again. */
  setHead(block?: number): void {
    this.pinnedHead = block;
  }

  /** Adds one block, `seconds` after the last, and returns its number. */
  mine(actions: readonly Action[] = [], { seconds = 1 } = {}): number {
    if (seconds < 0) throw new RangeError(`Time cannot go back by ${-seconds} seconds`);
    const block = { number: this.tip + 1, time: this.time + seconds, actions };
    this.ledger.append(block);
    this.newest = block;
    for (const action of actions) {
      if (changesRegistry(action)) this.changes.push({ block: block.number, time: block.time, action });
    }
    return block.number;
  }

  /** Adds empty blocks at no cost, and returns the last one's number. Only that one is `seconds` later. */
  skip(blocks: number, { seconds = 0 } = {}): number {
    if (!Number.isInteger(blocks) || blocks < 0) throw new RangeError(`Cannot skip ${blocks} blocks`);
    if (blocks === 0) return this.tip;
    this.newest = { number: this.tip + blocks - (seconds > 0 ? 1 : 0), time: this.time };
    return seconds > 0 ? this.mine([], { seconds }) : this.tip;
  }

  /** Drops the blocks after this one. Those that take their place have other hashes. */
  rewind(toBlock: number): void {
    if (!Number.isInteger(toBlock) || toBlock < 0 || toBlock > this.tip) {
      throw new RangeError(`Cannot rewind to block ${toBlock}: the chain has blocks 0 to ${this.tip}`);
    }
    this.ledger.dropAfter(toBlock);
    this.newest = this.ledger.block(toBlock);
    this.changes = this.changes.filter(({ block }) => block <= toBlock);
    this.forks.push(toBlock);
  }

  /** The hash of a block or, given an index, of one of its transactions. */
  hashOf(block: number, position = HEADER): string {
    const branch = this.forks.findLastIndex((kept) => kept < block) + 1;
    return hashAt(this.salt + branch, block, position);
  }

  /** Transaction 0 of a block is Nitro's own, so the actions start at 1. */
  entriesOf({ number: block, time, actions }: Block): Entry[] {
    const blockHash = this.hashOf(block);
    let transactionIndex = 0;
    let transactionHash = '';
    let sender = OPERATOR;
    let logs = 0;
    return actions.map((action) => {
      if (transactionIndex === 0 || !action.sameTransaction) {
        transactionHash = this.hashOf(block, ++transactionIndex);
        const named = action.kind === 'otherMarket' && 'sender' in action.action ? action.action : action;
        sender = named.sender?.toLowerCase() ?? OPERATOR;
      }
      const logIndex = action.kind === 'placeSigner' ? logs : logs++;
      return { action, block, blockHash, time, transactionIndex, transactionHash, sender, logIndex };
    });
  }

  /** Everything that happened in a range of blocks, in chain order: the truth to hold an index against. */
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
}
