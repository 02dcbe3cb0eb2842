import type { NodeId } from '../rules/node-id.js';
import { Entity, Internal } from './decorators.js';
import type { PayoutStatus } from './payout.js';
import { Bool, Bytes, Int, Int53, NodeKey, Text, Uint256 } from './value-types.js';

/**
 * REVERTED: mined, and it paid nothing. DISPLACED: something else used its nonce. WITHDRAWN: a reorganisation
 * freed its nonce when it was no longer wanted, so that nonce has to be used up before anything else is paid.
 * NO_TRANSFER: the token's call succeeded, and moved nothing. SHORT: the recipient got less than the amount.
 */
export type LedgerFailure = 'REVERTED' | 'DISPLACED' | 'WITHDRAWN' | 'NO_TRANSFER' | 'SHORT';

/** One node's reward for one window, at one nonce of one sender. It is the operator's record: nothing deletes it. */
@Entity({ table: 'payout_ledger' })
export class LedgerEntry {
  @Internal(Int, { primary: true }) id!: number;
  @Internal(Int53) chainId!: number;
  /** Whose days these are, where a manifest or the index said. */
  @Internal(Bytes, { nullable: true }) dataMarket!: string | null;
  @Internal(NodeKey) nodeId!: NodeId;
  @Internal(Int) fromDay!: number;
  @Internal(Int) toDay!: number;
  @Internal(Bytes) recipient!: string;
  @Internal(Uint256) amount!: bigint;
  /** The ERC-20 contract, or null for the chain's own token. */
  @Internal(Bytes, { nullable: true }) token!: string | null;
  @Internal(Int) decimals!: number;
  /** Whether its transaction is anything but just this transfer, as a Safe's is. loomdex neither repeats nor cancels that. */
  @Internal(Bool) isIndirect!: boolean;
  @Internal(Bytes) sender!: string;
  @Internal(Int53) nonce!: number;
  /** A block that was made before the transfer: neither it nor its ancestors can hold it. */
  @Internal(Int) signedAfterBlock!: number;
  @Internal(Bytes) signedAfterHash!: string;

  @Internal(Text) status!: PayoutStatus;
  @Internal(Text, { nullable: true }) failure!: LedgerFailure | null;
  /** What arrived of a short payment. */
  @Internal(Uint256, { nullable: true }) received!: bigint | null;
  /** The attempt that was mined, or else the newest. */
  @Internal(Bytes) transactionHash!: string;
  @Internal(Int, { nullable: true }) blockNumber!: number | null;
  @Internal(Int53, { nullable: true }) timestamp!: number | null;
  /** The status stands for as long as this block is in the chain. Null while the nonce is unused. */
  @Internal(Int, { nullable: true }) verdictBlock!: number | null;
  @Internal(Bytes, { nullable: true }) verdictHash!: string | null;
  @Internal(Bytes, { nullable: true }) displacedBy!: string | null;
  /** Whether the verdict's block is finalized. Until then, every run checks it again. */
  @Internal(Bool) isFinal!: boolean;
  /** The chain shows it as paid although another entry covers its days. loomdex never signs one. */
  @Internal(Bool) isRepeat!: boolean;
  /** Whether a disbursement log has had its line. */
  @Internal(Bool) isLogged!: boolean;
}

/** A transaction for an entry. An entry's attempts share its nonce, so at most one is ever mined. */
@Entity({ table: 'payout_attempts' })
export class LedgerAttempt {
  @Internal(Bytes, { primary: true }) transactionHash!: string;
  @Internal(Int, { primary: true }) entryId!: number;
  @Internal(Int) ordinal!: number;
  /** Null if another program signed it. */
  @Internal(Bytes, { nullable: true }) signedBytes!: string | null;
}

/** A payment that was exported for another wallet to make. Nothing else pays its days until it is recorded or released. */
@Entity({ table: 'payout_reservations' })
export class Reservation {
  @Internal(NodeKey, { primary: true }) nodeId!: NodeId;
  @Internal(Int, { primary: true }) fromDay!: number;
  @Internal(Int) toDay!: number;
  @Internal(Int53) chainId!: number;
  @Internal(Bytes, { nullable: true }) dataMarket!: string | null;
  @Internal(Bytes) recipient!: string;
  @Internal(Uint256) amount!: bigint;
  @Internal(Bytes, { nullable: true }) token!: string | null;
  @Internal(Int) decimals!: number;
  /** Where the batch was written. */
  @Internal(Text) file!: string;
}
