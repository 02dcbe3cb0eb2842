import type { Benchmark, EpochRules, Fees, NetworkDescription, Token, Words } from '../model/description.js';
import type { Check } from './checks.js';
import type { Contract } from './contract.js';
import type { Handler, Head, Prefetch } from './handlers.js';
import type { Schema } from './schema.js';
import type { Store, UnbondingOf } from './store.js';
import type { Views } from './views.js';

export interface ContractSource {
  readonly abi: Contract;
  /** Where it is, unless `--contract` says otherwise. With none, that flag or `discover` must give it. */
  readonly address?: string;
  /** The block in which it was deployed at that address. Nothing before the earliest of these is read. */
  readonly firstBlock?: number;
  /** Only its `upgrades` are read, so another deployment can be indexed without its address. */
  readonly isOptional?: boolean;
}

export interface Discovery {
  readonly chainId: number;
  /** By name: those that the user gave, or else the defaults. Fill in what is missing. */
  readonly addresses: Record<string, string | undefined>;
  readonly isGiven: (name: string) => boolean;
  /** At the head, and of the contracts at those addresses. */
  readonly views: Views;
  readonly hasCode: (address: string) => Promise<boolean>;
}

/** An event by which a contract tells that it has new code. The event's first address is that code's. */
export interface Upgrade {
  readonly contract: Contract;
  readonly event: string;
  /** For a registry of other contracts: the names to report. The event's first bytes32 is the keccak256 of one. */
  readonly names?: readonly string[];
}

export interface Network<S extends Schema = Schema> {
  /** As in `--network`. A database remembers it. */
  readonly name: string;
  /** For people; the name by default. */
  readonly title?: string;
  /** Change it to have the data indexed again. In a folder of your own, a change to the code does that by itself. */
  readonly revision?: string;
  /** The chain that the contracts' addresses are of. */
  readonly chainId?: number;
  readonly token: Token;
  readonly words?: Partial<Words>;
  readonly schema: S;
  /** The first one names the deployment in files and messages. */
  readonly contracts: readonly ContractSource[];
  readonly handlers: readonly Handler[];
  /** What the contracts' views must say if the index is whole. Each needs a name of its own. */
  readonly checks?: readonly Check[];
  /** UTC days, or days that a handler starts. `first` is a day that is open from the beginning, with no event. */
  readonly days: 'utc' | 'event' | { readonly first: number };
  /** Whether handlers report what the chain pays, or loomdex shares out a pool by a policy. */
  readonly rewards: NetworkDescription['rewards'];
  /** What `income` reports beside the rewards. */
  readonly fees?: Fees;
  readonly epochs?: Partial<EpochRules>;
  /** The bar that the network holds its nodes to, if it has one. `--benchmark-factor` replaces its factor. */
  readonly benchmark?: Benchmark;
  /** Whether a NodeDay exists only for a day with work, or (the default) also for one with only duties or rewards. */
  readonly nodeDays?: NetworkDescription['nodeDays'];
  /**
   * Stores the submissions of one log in one row, which suits a log that holds the work of many nodes. It rules out
   * ranked epochs, and fields of the network's own on Submission.
   */
  readonly listsSubmissions?: boolean;
  /** Where activity starts unless `--since` says otherwise; `30d` by default. */
  readonly since?: string;
  /** How often to ask for the head, unless `--poll-interval` says otherwise. */
  readonly pollMs?: number;
  /** An argument in which events state their block's time, which spares looking it up. It rules out timers. */
  readonly timestampArgument?: string;

  readonly alerts?: {
    /** DUTIES_MISSED is raised when a node has missed this many duties in a row; 3 by default. */
    readonly missedInARow?: number;
    /**
     * DUTY_DEADLINE_NEAR is raised when this share of a pending duty's time has gone; 0.75 by default, and never if
     * null. The time runs to its `deadline` or `expectedEnd`, or else for `epochs.seconds`, if that is given.
     */
    readonly warnAfter?: number | null;
    /** The events that raise CONTRACT_UPGRADED. */
    readonly upgrades?: readonly Upgrade[];
    /** NODE_SILENT is raised after this much chain time with no submission; never, by default. */
    readonly silentAfterSeconds?: number;
    /** Where anyone may submit, UNKNOWN_SIGNER is never raised. */
    readonly isAnySenderAllowed?: boolean;
    /** Holds UNBONDING_ENDED back for as long as this is true of an unbonding that has ended. */
    mayResume?(unbonding: UnbondingOf<S>, store: Store<S>): boolean;
  };

  /** With this, a late start takes the state from the views at the head, and not from every log since the beginning. */
  readonly start?: {
    /** Logs are handled from this long before the first day, so that unbondings under way by then are known. */
    readonly lookBackSeconds: number;
    /** Fills the store as it stood after `store.block`. */
    handle(head: Head, store: Store<S>): Promise<void>;
  };

  /** Finds the contracts that have no address, and checks the others. What it returns is kept with the deployment. */
  discover?(discovery: Discovery): Promise<Readonly<Record<string, string | null>>>;
  /** Starts work that handlers will want, such as reading views. It must change nothing in the store. */
  prefetch?(fetched: Prefetch<S>): void;
}

export function defineNetwork<const S extends Schema>(network: Network<S>): Network {
  return network;
}

const WORK = { WORK: 'A piece of work.' };
const SECONDS_IN_HOUR = 3600;

export function describeNetwork(network: Network): NetworkDescription {
  const { name, title = name, token, schema, days, rewards, nodeDays = 'due' } = network;
  return {
    name,
    title,
    ...(network.revision !== undefined && { revision: network.revision }),
    token,
    words: { node: 'node', epoch: 'epoch', day: 'day', submission: 'submission', ...network.words },
    nodeIds: schema.nodeIds,
    days: days === 'utc' ? days : 'event',
    rewards,
    epochs: { ranked: false, missedAfterSeconds: null, seconds: SECONDS_IN_HOUR, ...network.epochs },
    ...(network.benchmark && { benchmark: network.benchmark }),
    ...(network.fees && { fees: network.fees }),
    nodeDays,
    listsSubmissions: network.listsSubmissions ?? false,
    startsFromViews: network.start !== undefined,
    kinds: { submission: WORK, payout: {}, alert: {}, change: {}, ...schema.kinds },
    fields: schema.fields ?? {},
    entities: schema.entities ?? {},
  };
}
