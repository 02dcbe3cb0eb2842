import { Entity, Internal } from './decorators.js';
import { Bool, Bytes, Int, Int53, Json } from './value-types.js';

/** Where a network's contracts are, by name. Addresses are in lower case. */
export type Addresses = Readonly<Record<string, string>>;

/** Which deployment of its network a database indexes. It has one row, written when indexing first starts. */
@Entity({ table: 'deployment' })
export class Deployment {
  @Internal(Int53, { primary: true }) chainId!: number;
  @Internal(Json) contracts!: Addresses;
  /** The network's first contract. With the chain's id it names the deployment in files, messages and the ledger. */
  @Internal(Bytes) mainContract!: string;
  /** The start block: activity is indexed from the first day that starts at or after it. 1 is the beginning. */
  @Internal(Int) fromBlock!: number;
  /** With UTC days and a late start, the midnight at which that day starts. */
  @Internal(Int53, { nullable: true }) fromTime!: number | null;
  /** No block before this one is read. */
  @Internal(Int) firstBlock!: number;
  /** Whether the state after `firstBlock` was worked out from the contracts' views, and not from earlier logs. */
  @Internal(Bool) startsFromViews!: boolean;
  /** What the network noted when it found its contracts. */
  @Internal(Json) details!: Readonly<Record<string, string | null>>;
  /** The benchmark's factor in basis points, if the user has set one. */
  @Internal(Int, { nullable: true }) benchmarkBps?: number | null;
  /** Whether the chain is the demo's. */
  @Internal(Bool) isSimulated!: boolean;
}
