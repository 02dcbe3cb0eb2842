import { Transaction } from 'ethers/transaction';
import { toQuantity } from 'ethers/utils';
import type { Request } from '../../rpc/request.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { asAmount, HEAD_REQUEST } from '../transfers/reads.js';
import { callOf, type Transfer } from '../transfers/transfer.js';

export const PLAIN_TRANSFER_GAS = 21_000;
/** Enough for a common token. It is used only where no estimate can be had. */
const ROUGH_TOKEN_GAS = 100_000n;
/** Nitro charges the parent chain's data as gas, so an estimate moves between the plan and the send. */
const GAS_MARGIN_PERCENT = 30n;
/** Nodes with a mempool want a tenth more before they take a replacement. */
const REPLACEMENT_PERCENT = 15n;
/** Nodes word a failed estimate in many ways, so any refusal that repeats is taken as one. */
const TRIES_FOR_ESTIMATE = 3;

/** What a transaction may spend on gas. */
export interface Terms {
  readonly gasLimit: bigint;
  readonly maxFee: bigint;
  /** Null on a chain with no base fee, where `maxFee` is the price. */
  readonly tip: bigint | null;
}

export interface Fees extends Omit<Terms, 'gasLimit'> {
  /** Nothing that offers less is mined now. */
  readonly least: bigint;
}

/** Who would pay. A dry run may not know. */
export interface Funds {
  readonly address: string;
  /** By token, with null for the chain's own. */
  readonly balances: ReadonlyMap<string | null, bigint>;
}

/** The least gas that a transfer needs and the limit to sign, or the node's words for why it would fail. */
export type Estimate = { readonly least: bigint; readonly limit: bigint } | { readonly failure: string };

function plusPercent(value: bigint, percent: bigint): bigint {
  return (value * (100n + percent) + 99n) / 100n;
}

function larger(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export async function readFees(rpc: RpcClient): Promise<Fees> {
  const [{ baseFee }, price] = await rpc.all([
    HEAD_REQUEST,
    { method: 'eth_gasPrice', params: [], parse: (result: unknown) => asAmount(result, 'the gas price') },
  ]);
  if (baseFee === null) return { least: price, maxFee: plusPercent(price, REPLACEMENT_PERCENT), tip: null };
  const tip = larger(price - baseFee, 0n);
  return { least: baseFee, maxFee: 2n * baseFee + tip, tip };
}

export function roughGasOf({ token }: Transfer): bigint {
  return token === null ? BigInt(PLAIN_TRANSFER_GAS) : ROUGH_TOKEN_GAS;
}

export function canAfford(funds: Funds | undefined, { token, amount }: Transfer): funds is Funds {
  return funds !== undefined && (funds.balances.get(token) ?? 0n) >= amount;
}

function estimateRequest(transfer: Transfer, funds: Funds | undefined): Request<Estimate> {
  // A node refuses to estimate what the sender cannot afford, and the plan has better words for that.
  const { to, value, data } = callOf({
    ...transfer,
    amount: canAfford(funds, transfer) ? transfer.amount : 0n,
  });
  return {
    method: 'eth_estimateGas',
    params: [{ from: funds?.address, to, value: toQuantity(value), ...(data !== '0x' && { data }) }],
    parse(result) {
      const least = asAmount(result, 'the estimate');
      if (least < PLAIN_TRANSFER_GAS) throw new Error('the estimate is less than any transfer takes');
      return { least, limit: plusPercent(least, GAS_MARGIN_PERCENT) };
    },
    recover: ({ kind, message }, times) =>
      kind === 'reverted' || kind === 'rejected' || (kind === 'unknown' && times >= TRIES_FOR_ESTIMATE)
        ? { failure: message }
        : undefined,
  };
}

/** A limit that the operator gave takes the place of the estimate. */
export async function estimateGas(
  rpc: RpcClient,
  transfer: Transfer,
  funds: Funds | undefined,
  gasLimit: bigint | undefined,
): Promise<Estimate> {
  const given =
    gasLimit ?? (transfer.token === null || canAfford(funds, transfer) ? undefined : ROUGH_TOKEN_GAS);
  if (given !== undefined) return { least: given, limit: given };
  const [estimate] = await rpc.all([estimateRequest(transfer, funds)]);
  return estimate;
}

export function termsOf(signedBytes: string): Terms {
  const { gasLimit, maxFeePerGas, gasPrice, maxPriorityFeePerGas } = Transaction.from(signedBytes);
  return { gasLimit, maxFee: maxFeePerGas ?? gasPrice ?? 0n, tip: maxPriorityFeePerGas };
}

/** Today's terms, raised where they must be to take the place of `earlier` at its nonce. */
export function termsAt({ maxFee, tip }: Fees, gasLimit: bigint, earlier?: Terms): Terms {
  const outbid = (now: bigint, before: bigint): bigint =>
    larger(now, plusPercent(before, REPLACEMENT_PERCENT));
  return {
    gasLimit,
    maxFee: outbid(maxFee, earlier?.maxFee ?? 0n),
    tip: tip === null ? null : outbid(tip, earlier?.tip ?? 0n),
  };
}

export function mostCostOf({ gasLimit, maxFee }: Terms): bigint {
  return gasLimit * maxFee;
}
