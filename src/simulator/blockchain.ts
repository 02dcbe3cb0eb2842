import { hashAt, HEADER } from './hashes.js';
import { type ActionList, Ledger } from './ledger.js';
import { Random } from './random.js';
import type { Block, Entry, Log, Sent } from './types.js';

export interface BlockchainOptions {
  /** Chains with different seeds share no hash. */
  readonly seed: number;
  readonly genesisTime: number;
  /** The pace of the chain: 12, or 0.25 for four blocks a second. At 0, skipped blocks take no time. */
  readonly blockSeconds: number;
  /** The first block in which the contracts have code. */
  readonly deployedAt: number;
  /** How far `finalized` trails the head; null for a node that has no such tag. */
  readonly finalityDepth: number | null;
  /** Whether logs carry `blockTimestamp`, as they do from Nitro 3.8. */
  readonly logTimestamps: boolean;
  /** On a Nitro rollup, the `l1BlockNumber` of block 0. Null on a chain whose headers have none. */
  readonly l1GenesisBlock: number | null;
}

export const CHAIN_DEFAULTS: BlockchainOptions = {
  seed: 1,
  genesisTime: Date.UTC(2026, 0, 1) / 1000,
  blockSeconds: 0,
  deployedAt: 0,
  finalityDepth: 1000,
  logTimestamps: false,
  l1GenesisBlock: null,
};

export const L1_BLOCK_SECONDS = 12;

/** Sends the transactions that name no sender. */
const DEFAULT_SENDER = `0x${'0a'.repeat(20)}`;

/**
 * A chain that grows by script. It starts as one empty block, number 0. It knows blocks, branches and
 * transactions; a subclass says what its actions mean and what its contracts answer.
 */
export abstract class Blockchain<Action extends Sent = Sent> {
  readonly ledger: Ledger<Action>;
  private newest: { number: number; time: number };
  private pinnedHead: number | undefined;
  /** The last block that each rewind kept. */
  private readonly forks: number[] = [];
  private readonly salt: number;

  constructor(
    readonly options: BlockchainOptions,
    actions: ActionList<Action> = [],
  ) {
    this.ledger = new Ledger(options.genesisTime, options.blockSeconds, actions);
    this.newest = this.ledger.block(0);
    this.salt = new Random(options.seed).word();
  }

  /** The contract that emits an action's log. */
  abstract contractOf(action: Action): string;
  /** The first topic of an action's log, without the cost of encoding it. */
  abstract topicOf(action: Action): string | undefined;
  abstract logOf(entry: Entry<Action>): Log | undefined;
  /** The recipient of the transaction that this action opens. */
  abstract recipientOf(action: Action): string;
  /** The input of the transaction that this entry opens. It is asked for only when a client fetches it. */
  abstract inputOf(entry: Entry<Action>): string;
  abstract isContract(address: string): boolean;
  /** What a contract returns for a call at a block, or undefined where it reverts. */
  abstract call(block: number, contract: string, calldata: string): string | undefined;
  protected abstract hasLog(action: Action): boolean;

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

  /** Adds one block and returns its number. It comes at the chain's pace, or a second later if that is 0. */
  mine(
    actions: readonly Action[] = [],
    { seconds = this.options.blockSeconds > 0 ? this.ledger.secondsBetween(this.tip, this.tip + 1) : 1 } = {},
  ): number {
    if (seconds < 0) throw new RangeError(`Time cannot go back by ${-seconds} seconds`);
    const block = { number: this.tip + 1, time: this.time + seconds, actions };
    this.ledger.append(block);
    this.newest = block;
    return block.number;
  }

  /** Adds empty blocks at no cost, and returns the last one's number. Given `seconds`, it is that long after the one before. */
  skip(blocks: number, { seconds = 0 } = {}): number {
    if (!Number.isInteger(blocks) || blocks < 0) throw new RangeError(`Cannot skip ${blocks} blocks`);
    if (blocks === 0) return this.tip;
    this.newest = this.ledger.block(this.tip + blocks - (seconds > 0 ? 1 : 0));
    return seconds > 0 ? this.mine([], { seconds }) : this.tip;
  }

  /** Drops the blocks after this one. Those that take their place have other hashes. */
  rewind(toBlock: number): void {
    if (!Number.isInteger(toBlock) || toBlock < 0 || toBlock > this.tip) {
      throw new RangeError(`Cannot rewind to block ${toBlock}: the chain has blocks 0 to ${this.tip}`);
    }
    this.ledger.dropAfter(toBlock);
    this.newest = this.ledger.block(toBlock);
    this.forks.push(toBlock);
  }

  /** The hash of a block or, given an index, of one of its transactions. */
  hashOf(block: number, position = HEADER): string {
    const branch = this.forks.findLastIndex((kept) => kept < block) + 1;
    return hashAt(this.salt + branch, block, position);
  }

  /** Transaction 0 of a block has no log (on a rollup it is Nitro's own), so the actions start at 1. */
  entriesOf({ number: block, time, actions }: Block<Action>): Entry<Action>[] {
    const blockHash = this.hashOf(block);
    let transactionIndex = 0;
    let transactionHash = '';
    let sender = DEFAULT_SENDER;
    let logs = 0;
    return actions.map((action) => {
      if (transactionIndex === 0 || !action.sameTransaction) {
        transactionHash = this.hashOf(block, ++transactionIndex);
        sender = this.senderOf(action)?.toLowerCase() ?? DEFAULT_SENDER;
      }
      const logIndex = this.hasLog(action) ? logs++ : logs;
      return { action, block, blockHash, time, transactionIndex, transactionHash, sender, logIndex };
    });
  }

  /** The `l1BlockNumber` of a block with this time, on a chain that has one. */
  l1BlockAt(time: number): number | undefined {
    const { l1GenesisBlock, genesisTime } = this.options;
    return l1GenesisBlock === null
      ? undefined
      : l1GenesisBlock + Math.floor((time - genesisTime) / L1_BLOCK_SECONDS);
  }

  protected senderOf(action: Action): string | undefined {
    return action.sender;
  }
}
