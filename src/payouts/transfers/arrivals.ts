// What a mined transaction delivered to some recipients, whichever wallet made it.
import type { RpcClient } from '../../rpc/rpc-client.js';
import { sumOfWei } from '../../rules/rewards.js';
import { movementsIn, receivedIn } from './erc20.js';
import { internalTransfersOf } from './internal-transfers.js';
import type { Mined } from './reads.js';
import { transferOf } from './transfer.js';

interface Arrival {
  readonly recipient: string;
  /** What the transfer was for. */
  readonly amount: bigint;
  /** Less than that if the token kept some back. */
  readonly received: bigint;
}

function smaller(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

/** Each arrival can be claimed once, so that one transfer never stands for two payments. */
export class Arrivals {
  private constructor(
    private left: Arrival[],
    /** Whether they may come from any transaction of the block. */
    readonly isOfWholeBlock = false,
  ) {}

  static async read(
    rpc: RpcClient,
    mined: Mined,
    token: string | null,
    recipients: readonly string[],
  ): Promise<Arrivals> {
    const { transaction, receipt } = mined;
    if (!receipt.succeeded) return new Arrivals([]);
    const asked = transferOf(transaction);
    if (asked?.token === token && recipients.includes(asked.recipient)) {
      const { recipient, amount } = asked;
      const received = token === null ? amount : await receivedIn(rpc, receipt, token, recipient);
      return new Arrivals([{ recipient, amount, received: smaller(received, amount) }]);
    }
    const distinct = [...new Set(recipients)];
    if (token !== null) {
      const arrivals = distinct.map((recipient) => tokenArrivals(rpc, mined, token, recipient));
      return new Arrivals((await Promise.all(arrivals)).flat());
    }
    if (transaction.data === '0x') return new Arrivals([]);
    const { calls, isOfWholeBlock } = await internalTransfersOf(rpc, mined, distinct);
    const arrivals = calls.flatMap(({ to, value }) =>
      to !== null && value > 0n && distinct.includes(to)
        ? { recipient: to, amount: value, received: value }
        : [],
    );
    return new Arrivals(arrivals, isOfWholeBlock);
  }

  /** Claims a transfer of just this amount, and gives what arrived of it. */
  claimExact(recipient: string, amount: bigint): bigint | undefined {
    const index = this.left.findIndex((one) => one.recipient === recipient && one.amount === amount);
    return index < 0 ? undefined : this.left.splice(index, 1)[0]?.received;
  }

  /** Claims up to this much of all that the recipient got, and gives how much that was. */
  claimPart(recipient: string, amount: bigint): bigint {
    const total = this.leftFor(recipient);
    const rest = total - smaller(total, amount);
    this.left = this.left.filter((one) => one.recipient !== recipient);
    if (rest > 0n) this.left.push({ recipient, amount: rest, received: rest });
    return total - rest;
  }

  /** Claims what a payment that is known to be in this transaction took. */
  claim(recipient: string, amount: bigint, received: bigint | null): bigint {
    return this.claimExact(recipient, amount) ?? this.claimPart(recipient, received ?? amount);
  }

  leftFor(recipient: string): bigint {
    return sumOfWei(this.left.filter((one) => one.recipient === recipient).map(({ received }) => received));
  }
}

async function tokenArrivals(
  rpc: RpcClient,
  { receipt }: Mined,
  token: string,
  recipient: string,
): Promise<Arrival[]> {
  const amounts = movementsIn(receipt.logs, token)
    .filter(({ to, amount }) => to === recipient && amount > 0n)
    .map(({ amount }) => amount);
  if (amounts.length === 0) return [];
  const [logged, total] = [sumOfWei(amounts), await receivedIn(rpc, receipt, token, recipient)];
  // A shortfall cannot be laid to one of several transfers, so each bears its part.
  return amounts.map((amount) => ({
    recipient,
    amount,
    received: (amount * smaller(total, logged)) / logged,
  }));
}
