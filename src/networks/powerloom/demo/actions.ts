/** What a data market does. Each action is one log. */
type MarketAction =
  | { kind: 'startDay'; day: number }
  | { kind: 'release'; epoch: number }
  | { kind: 'assign'; epoch: number; validatorCount: number; seed?: bigint }
  | { kind: 'submit'; epoch: number; sender: string; cid?: string | Uint8Array }
  | { kind: 'complete'; epoch: number; sender: string };

/** What changes ValidatorState. Each is one log, except `placeSigner`, which only the views show. */
export type RegistryAction =
  | { kind: 'mint'; node: number; owner: string }
  | { kind: 'setValidator'; node: number; validator: string }
  | { kind: 'addSigner'; node: number; signer: string }
  | { kind: 'removeSigner'; node: number; signer: string }
  | { kind: 'placeSigner'; node: number; signer: string }
  | { kind: 'burn'; node: number; owner: string }
  | { kind: 'claim'; node: number; owner: string; amount: bigint }
  | { kind: 'configure'; name: string; value: bigint };

export interface Log {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
}

/** Nothing is checked: a script may break any of the protocol's rules. */
export type Action = (
  | MarketAction
  | RegistryAction
  | { kind: 'claimRewards'; user: string; amount: bigint }
  | { kind: 'otherMarket'; action: MarketAction }
  | ({ kind: 'raw' } & Log)
) & {
  sender?: string;
  /** Joins the transaction of the action before it, and so takes that one's sender. */
  sameTransaction?: boolean;
};

/** An action in its place on the chain. */
export interface Entry {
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

/** The names under which `configure` changes what the views answer. */
export const COOLDOWN = 'ValidatorTokenClaimCooldown';
export const NODE_PRICE = 'NodePrice';
