export interface Log {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
}

/** One step of a transaction, with one log or none. Each kind of chain adds what the step does. */
export interface Sent {
  readonly sender?: string;
  /** Joins the transaction of the action before it, and so takes that one's sender. */
  readonly sameTransaction?: boolean;
}

export interface Block<Action extends Sent = Sent> {
  readonly number: number;
  readonly time: number;
  readonly actions: readonly Action[];
}

/** An action in its place on the chain. */
export interface Entry<Action extends Sent = Sent> {
  readonly action: Action;
  readonly block: number;
  readonly blockHash: string;
  readonly time: number;
  readonly transactionIndex: number;
  readonly transactionHash: string;
  readonly sender: string;
  /** For an action with no log, the index that the next log takes. */
  readonly logIndex: number;
}
