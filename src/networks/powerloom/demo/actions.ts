import type { Entry as PlacedAction, Log, Sent } from '../../../simulator/types.js';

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

/** Nothing is checked: a script may break any of the protocol's rules. */
export type Action = (
  | MarketAction
  | RegistryAction
  | { kind: 'claimRewards'; user: string; amount: bigint }
  | { kind: 'otherMarket'; action: MarketAction }
  | ({ kind: 'raw' } & Log)
) &
  Sent;

export type Entry = PlacedAction<Action>;

/** The names under which `configure` changes what the views answer. */
export const COOLDOWN = 'ValidatorTokenClaimCooldown';
export const NODE_PRICE = 'NodePrice';
