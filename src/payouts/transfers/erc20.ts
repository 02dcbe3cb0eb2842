// What an ERC-20 token really delivered. A transfer's success proves nothing: it may return false, or keep a fee.
import { zeroPadValue } from 'ethers/utils';
import { Behind } from '../../rpc/faults.js';
import type { Request } from '../../rpc/request.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { asBytes, asList, toQuantity } from '../../rpc/values.js';
import { sumOfWei } from '../../rules/rewards.js';
import { MOST_DECIMALS } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import { type Log, nullIfPruned, parseLog, type Receipt } from './reads.js';
import { type Asset, callOf, ERC20, NATIVE, type Transfer } from './transfer.js';

const TRANSFER_TOPIC = ERC20.getEvent('Transfer')?.topicHash;

export interface Movement {
  readonly from: string;
  readonly to: string;
  readonly amount: bigint;
}

/** A call that returns one number. Null if it reverts, returns nothing, or needs state that the node has dropped. */
function numberRequest(call: object, at: number | 'latest'): Request<bigint | null> {
  return {
    method: 'eth_call',
    params: [call, at === 'latest' ? at : toQuantity(at)],
    parse(result) {
      const word = asBytes(result, 'the result').slice(0, 66);
      return word.length === 66 ? BigInt(word) : null;
    },
    recover: (fault, times) => (fault.kind === 'reverted' ? null : nullIfPruned(fault, times)),
  };
}

export function tokenBalanceRequest(
  token: string,
  owner: string,
  at: number | 'latest',
): Request<bigint | null> {
  return numberRequest({ to: token, data: ERC20.encodeFunctionData('balanceOf', [owner]) }, at);
}

export async function findAsset(rpc: RpcClient, token: string | null): Promise<Asset | undefined> {
  if (token === null) return NATIVE;
  const data = ERC20.encodeFunctionData('decimals');
  const [decimals] = await rpc.all([numberRequest({ to: token, data }, 'latest')]);
  return decimals !== null && decimals <= MOST_DECIMALS ? { token, decimals: Number(decimals) } : undefined;
}

export async function readAsset(rpc: RpcClient, token: string | null): Promise<Asset> {
  const asset = await findAsset(rpc, token);
  if (asset) return asset;
  throw new UserError(
    `${token ?? ''} is not an ERC-20 token on chain ${rpc.chainId}, since it does not tell its decimals: check --token and --rpc-url.`,
  );
}

/** Whether the token would answer this transfer with false. Many good tokens answer with nothing. */
export async function wouldReturnFalse(rpc: RpcClient, from: string, transfer: Transfer): Promise<boolean> {
  const { to, data } = callOf(transfer);
  return (await rpc.all([numberRequest({ from, to, data }, 'latest')]))[0] === 0n;
}

export function movementsIn(logs: readonly Log[], token: string): Movement[] {
  return logs.flatMap(({ address, topics: [topic, from, to], data }) =>
    address === token && topic === TRANSFER_TOPIC && from && to && data.length === 66
      ? { from: `0x${from.slice(-40)}`, to: `0x${to.slice(-40)}`, amount: BigInt(data) }
      : [],
  );
}

function totalOf(movements: readonly Movement[], end: 'from' | 'to', holder: string): bigint {
  return sumOfWei(movements.filter((movement) => movement[end] === holder).map(({ amount }) => amount));
}

function gainOf(movements: readonly Movement[], holder: string): bigint {
  return totalOf(movements, 'to', holder) - totalOf(movements, 'from', holder);
}

/** The token's transfers in the receipt's block, to a holder or from it. */
function blockMovementsRequest(
  receipt: Receipt,
  token: string,
  end: 'from' | 'to',
  holder: string,
): Request<bigint> {
  const topics = [TRANSFER_TOPIC, ...(end === 'to' ? [null] : []), zeroPadValue(holder, 32)];
  return {
    method: 'eth_getLogs',
    params: [{ blockHash: receipt.blockHash, address: token, topics }],
    parse(result) {
      const total = totalOf(movementsIn(asList(result, 'the logs').map(parseLog), token), end, holder);
      if (total < totalOf(movementsIn(receipt.logs, token), end, holder))
        throw new Behind("the block's logs lack those of its receipt");
      return total;
    },
  };
}

/** How far a balance moved in the receipt's block beyond what the token's events say. Null without that state. */
async function unloggedChange(
  rpc: RpcClient,
  receipt: Receipt,
  token: string,
  holder: string,
): Promise<bigint | null> {
  const [before, after] = await rpc.all([
    tokenBalanceRequest(token, holder, receipt.blockNumber - 1),
    tokenBalanceRequest(token, holder, receipt.blockNumber),
  ]);
  if (before === null || after === null) return null;
  const [gained, spent] = await rpc.all([
    blockMovementsRequest(receipt, token, 'to', holder),
    blockMovementsRequest(receipt, token, 'from', holder),
  ]);
  return after - before - (gained - spent);
}

/** What a successful transaction added to a holder's balance, by the token's events and by the balance itself. */
export async function receivedIn(
  rpc: RpcClient,
  receipt: Receipt,
  token: string,
  holder: string,
): Promise<bigint> {
  const movements = movementsIn(receipt.logs, token);
  const unlogged = await unloggedChange(rpc, receipt, token, holder);
  if (unlogged === null && !movements.some(({ to }) => to === holder)) {
    throw new UserError(
      `The token logged no transfer to ${holder} in ${receipt.transactionHash}, and this endpoint no longer has ` +
        'the balances that would show whether one was made: give an archive node as --rpc-url.',
    );
  }
  const paysItself = movements.some(({ from, to }) => from === holder && to === holder);
  const logged = paysItself ? totalOf(movements, 'to', holder) : gainOf(movements, holder);
  const received = logged + (unlogged ?? 0n);
  return received > 0n ? received : 0n;
}
