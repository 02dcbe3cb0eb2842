import type { Contract } from '../sdk/contract.js';
import { Blockchain, type BlockchainOptions, CHAIN_DEFAULTS } from './blockchain.js';
import { eventEncoder, type EventEncoder, type Value } from './event-encoder.js';
import { fillerInput } from './hashes.js';
import { Storage } from './storage.js';
import type { Entry, Log, Sent } from './types.js';
import { callView, type Views } from './views.js';

interface Transaction {
  readonly sender: string;
  readonly to: string;
  /** Called only when a client fetches the transaction, so it may be slow. */
  readonly input?: () => string;
}

interface Emitted extends Sent, Transaction {
  readonly sender: string;
  readonly address: string;
  readonly event: EventEncoder;
  readonly values: readonly Value[];
}

/** Emits one of a contract's events, with its arguments in the ABI's order. */
export type Emitter<C extends Contract> = (name: keyof C['events'] & string, ...values: Value[]) => void;

/**
 * A chain whose contracts are written in TypeScript. They keep their state in `storage`, so their views answer
 * at any block and follow a rewind. A story calls `waitUntil`, lets them `begin` transactions and emit events,
 * and then calls `seal`.
 */
export class ContractChain extends Blockchain<Emitted> {
  readonly storage = new Storage(() => this.tip + 1);
  private readonly contracts = new Set<string>();
  private answer: (contract: string, calldata: string) => string | undefined = () => undefined;
  private pending: Emitted[] = [];
  private open: (Transaction & Sent) | undefined;

  constructor(options: Partial<BlockchainOptions> & { blockSeconds: number }) {
    super({ ...CHAIN_DEFAULTS, ...options });
  }

  /** The number and time of the block that is being built. */
  get next(): { block: number; time: number } {
    return { block: this.tip + 1, time: this.time + this.ledger.secondsBetween(this.tip, this.tip + 1) };
  }

  /** The time as the contracts see it: that of the block which a view is asked at, or else of the next. */
  get now(): number {
    const { readAt } = this.storage;
    return readAt === undefined ? this.next.time : this.ledger.block(readAt).time;
  }

  /** Gives an address code, and returns the means to emit a contract's events from it. */
  deploy<C extends Contract>(contract: C, address: string): Emitter<C> {
    this.contracts.add(address);
    const encoders = new Map<string, EventEncoder>();
    return (name, ...values) => {
      if (this.open === undefined) throw new Error(`${name} was emitted outside a transaction`);
      const event = encoders.get(name) ?? eventEncoder(contract, name);
      encoders.set(name, event);
      this.pending.push({ ...this.open, address, event, values });
      this.open = { ...this.open, sameTransaction: true };
    };
  }

  /** The views read `storage`, which stands at the block of the call meanwhile. */
  answerWith<State>(views: Views<State>, state: State): void {
    this.answer = (contract, calldata) => callView(views, state, contract, calldata);
  }

  /** Skips blocks until the next one is at this time or later. */
  waitUntil(time: number): void {
    const blocks = Math.ceil((time - this.next.time) / this.options.blockSeconds);
    if (blocks > 0) this.skip(blocks);
    while (this.next.time < time) this.skip(1);
  }

  /** The events that are emitted from now on belong to this transaction. */
  begin(transaction: Transaction): void {
    this.open = transaction;
  }

  /** Mines the transactions that were begun since the last block. */
  seal(): void {
    this.mine(this.pending);
    this.pending = [];
    this.open = undefined;
  }

  override rewind(toBlock: number): void {
    super.rewind(toBlock);
    this.storage.dropAfter(toBlock);
  }

  contractOf({ address }: Emitted): string {
    return address;
  }

  topicOf({ event }: Emitted): string {
    return event.topic;
  }

  logOf({ action: { event, address, values } }: Entry<Emitted>): Log {
    return event.encode(address, values);
  }

  recipientOf({ to }: Emitted): string {
    return to;
  }

  inputOf({ action, transactionHash }: Entry<Emitted>): string {
    return action.input?.() ?? fillerInput(transactionHash);
  }

  isContract(address: string): boolean {
    return this.contracts.has(address);
  }

  call(block: number, contract: string, calldata: string): string | undefined {
    return this.storage.at(block, () => this.answer(contract, calldata));
  }

  protected hasLog(): boolean {
    return true;
  }
}
