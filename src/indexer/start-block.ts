// Where an index begins.
import { firstBlockAt } from '../chain/block-at-time.js';
import type { Chain } from '../chain/chain.js';
import { RECENT_BLOCKS } from '../chain/ranges/proof.js';
import type { Header } from '../chain/types.js';
import type { Deployment } from '../model/deployment.js';
import { dateOf, SECONDS_IN_DAY, utcDayOf } from '../rules/calendar.js';
import { DEFAULT_SINCE, parseSince, type Since } from '../rules/since.js';
import type { Network } from '../sdk/network.js';
import { UserError } from '../support/errors.js';

export type Start = Pick<Deployment, 'fromBlock' | 'fromTime' | 'firstBlock' | 'startsFromViews'>;

export interface WantedStart {
  readonly since?: Since | undefined;
  /** It takes the place of `since`. */
  readonly fromBlock?: number | undefined;
}

/** The first block that can hold a log of these contracts. The network knows that only of its own deployment. */
export function beginningOf(
  network: Network,
  { chainId, contracts }: Pick<Deployment, 'chainId' | 'contracts'>,
): number {
  if (chainId !== (network.chainId ?? chainId)) return 1;
  const found = network.contracts.filter(({ abi }) => abi.name in contracts);
  const blocks = found.map(({ abi, address, firstBlock = 1 }) =>
    address?.toLowerCase() === contracts[abi.name] ? firstBlock : 1,
  );
  return Math.max(1, Math.min(...blocks));
}

/** The midnight that `since` stands for, by the chain's own time. */
export function timeOfSince(since: Exclude<Since, 'all'>, head: Header): number {
  if ('days' in since) return (utcDayOf(head.timestamp) - since.days) * SECONDS_IN_DAY;
  if (since.time <= head.timestamp) return since.time;
  throw new UserError(
    `--since ${dateOf(since.time)} is after the chain's head, which is of ${dateOf(head.timestamp)}: give an earlier date.`,
  );
}

/** The first block from the beginning on whose time is at least this. The head must be that late. */
async function blockAt(chain: Chain, time: number, beginning: number, head: Header): Promise<number> {
  const first = await chain.requireHeader(beginning);
  return first.timestamp >= time ? beginning : (await firstBlockAt(chain, time, first, head)).number;
}

/** A database keeps its start block, so a mistyped one would index nothing, and look well. */
function refuseLateStart(fromBlock: number, head: Header, slack: number): void {
  if (fromBlock <= head.number + slack) return;
  throw new UserError(
    `The start block ${fromBlock} is past the chain's head, ${head.number}: lower --from-block, or wait for the endpoint to catch up.`,
  );
}

export async function findStart(
  chain: Chain,
  network: Network,
  beginning: number,
  wanted: WantedStart,
): Promise<Start> {
  const whole = { fromBlock: 1, fromTime: null, firstBlock: beginning, startsFromViews: false };
  const since = wanted.since ?? parseSince(network.since ?? DEFAULT_SINCE) ?? 'all';
  if (wanted.fromBlock === undefined ? since === 'all' : wanted.fromBlock <= beginning) return whole;
  const head = await chain.head();
  const needsTimes = network.days === 'utc' || network.start !== undefined;
  let [fromBlock, time] = [wanted.fromBlock ?? 1, 0];
  if (wanted.fromBlock !== undefined) {
    refuseLateStart(fromBlock, head, needsTimes ? 0 : RECENT_BLOCKS);
    if (needsTimes) time = (await chain.requireHeader(fromBlock - 1)).timestamp + 1;
  } else if (since !== 'all' && head.number >= beginning) {
    time = timeOfSince(since, head);
    fromBlock = await blockAt(chain, time, beginning, head);
  }
  if (fromBlock <= beginning) return whole;

  const fromTime = network.days === 'utc' ? Math.ceil(time / SECONDS_IN_DAY) * SECONDS_IN_DAY : null;
  const first = network.start
    ? (await blockAt(chain, time - network.start.lookBackSeconds, beginning, head)) - 1
    : 0;
  const startsFromViews = first >= beginning;
  return { fromBlock, fromTime, firstBlock: startsFromViews ? first : beginning, startsFromViews };
}
