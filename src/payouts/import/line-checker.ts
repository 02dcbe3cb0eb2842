import type { RpcClient } from '../../rpc/rpc-client.js';
import type { DayWindow } from '../../rules/window.js';
import type { Entry } from '../ledger/entry.js';
import type { LogLine } from '../ledger/receipts-log.js';
import { readAsset } from '../transfers/erc20.js';
import { findMined, type Mined } from '../transfers/reads.js';
import { type Asset, describeToken, isSameTransfer, transferOf } from '../transfers/transfer.js';
import { minedEntry, unclaimedArrivals } from './mined-payment.js';

/** How a transaction that is one transfer contradicts the line. A call of a contract may pay anyone. */
function contradictionOf(line: LogLine, { transaction }: Mined): string | undefined {
  const asked = transferOf(transaction);
  if (!asked || (transaction.data !== '0x' && asked.token === null && asked.recipient !== line.recipient))
    return undefined;
  if (asked.token !== line.token)
    return `it is in ${describeToken(line.token)}, but the chain has ${describeToken(asked.token)}`;
  if (asked.recipient !== line.recipient)
    return `its recipient is ${line.recipient}, but the chain has ${asked.recipient}`;
  // loomdex's own lines may be for a short payment, or for part of one transfer that paid two nodes.
  const isPart = line.window !== undefined && (asked.amount > line.amount || !line.succeeded);
  return asked.amount === line.amount || isPart
    ? undefined
    : `its amount is ${line.amount} wei, but the chain has ${asked.amount}`;
}

/** Compares the lines of a log with the chain. */
export class LineChecker {
  readonly #mined = new Map<string, Mined | undefined>();
  readonly #assets = new Map<string | null, Asset>();

  constructor(
    private readonly rpc: RpcClient,
    private readonly dataMarket: string | null,
  ) {}

  async prefetch(lines: readonly LogLine[]): Promise<void> {
    const own = lines.filter(({ chainId }) => chainId === this.rpc.chainId);
    const hashes = [...new Set(own.map(({ transactionHash }) => transactionHash))];
    await Promise.all(hashes.map(async (hash) => this.#mined.set(hash, await findMined(this.rpc, hash))));
    for (const token of new Set(own.map((line) => line.token)))
      this.#assets.set(token, await readAsset(this.rpc, token));
  }

  /** A line that was prefetched as the next entry, or how the chain contradicts it. */
  async entryOf(line: LogLine, window: DayWindow, entries: readonly Entry[]): Promise<Entry | string> {
    const { rpc, dataMarket } = this;
    const { recipient, amount, transactionHash, chainId, token } = line;
    if (chainId !== rpc.chainId)
      return `it is of chain ${chainId}, but the endpoint serves chain ${rpc.chainId}`;
    const [mined, asset] = [this.#mined.get(transactionHash), this.#assets.get(token)];
    if (!mined || !asset) return `the endpoint finds no mined transaction ${transactionHash}`;
    const contradiction = contradictionOf(line, mined);
    if (contradiction !== undefined) return contradiction;
    const arrivals = await unclaimedArrivals(rpc, mined, token, [line], entries);
    const received = arrivals.claim(recipient, amount, null);
    const isDirect = isSameTransfer(transferOf(mined.transaction), line);
    if (!isDirect && received < amount && (line.succeeded || received === 0n))
      return `its amount is ${amount} wei, but the chain shows that ${recipient} got ${received}`;
    const entry = minedEntry(entries, { ...line, ...window, ...asset, dataMarket }, mined, received);
    const isPaid = entry.status === 'CONFIRMED';
    return isPaid === line.succeeded
      ? entry
      : `its status is ${Number(line.succeeded)}, but the chain has ${Number(isPaid)}`;
  }
}
