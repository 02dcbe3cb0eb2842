import type { Contract } from '../sdk/contract.js';

export interface TestOptions {
  /** The time of block 0, in Unix seconds. By default it is the start of 2026 in UTC. */
  readonly startTime?: number;
  /** A PostgreSQL in which to make a schema for the test. By default the test runs its own, in a temporary folder. */
  readonly databaseUrl?: string;
}

export interface Transaction {
  readonly sender?: string;
  /** Its calldata, in hex. */
  readonly input?: string;
}

/** A contract or its name, one of its events, and the arguments: by name or, for one with none, by place. */
export type ScriptedLog = readonly [contract: Contract | string, event: string, args?: object];

export interface TestNetwork {
  /** The newest block of the scripted chain. */
  readonly head: { readonly number: number; readonly timestamp: number };
  /** Where the contracts are, by name. */
  readonly addresses: Readonly<Record<string, string>>;
  /** Mines a block with one log, a second after the last. */
  emit(contract: Contract | string, event: string, args?: object, transaction?: Transaction): void;
  /** Mines a block with one transaction that has all these logs. */
  emitTogether(logs: readonly ScriptedLog[], transaction?: Transaction): void;
  /** Mines an empty block this many seconds after the last. */
  wait(seconds: number): void;
  /** Sets what a view gives for these inputs, from the next block on. A view that was not set reverts. */
  setView(contract: Contract | string, view: string, inputs: readonly unknown[], output: unknown): void;
  /** Drops the blocks after this one, as a reorganisation does. */
  rewind(block: number): void;
  /** Indexes up to the head. It rejects if a handler fails. */
  index(): Promise<void>;
  /** Indexes up to the head, and gives the `data` of a GraphQL query. It rejects if the answer has errors. */
  query<Data = Record<string, unknown>>(query: string, variables?: object): Promise<Data>;
  /** Stops everything, and deletes the data. */
  close(): Promise<void>;
}
