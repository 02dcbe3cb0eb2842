import type { Block } from '../chain/parse.js';
import { blockOrNull, rangeLogsRequest } from '../chain/requests.js';
import type { Header } from '../chain/types.js';
import type { Source } from '../indexer/source.js';
import type { Fault } from '../rpc/faults.js';
import type { Request } from '../rpc/request.js';
import { asList, toQuantity } from '../rpc/values.js';
import { formatDuration } from '../support/duration.js';
import { type Findings, formatCount } from './finding.js';

const RANGES = [100_000, 10_000, 2_000, 1_000, 500, 100, 10, 1];
const NARROW_RANGE = 1_000;
const STALE_HEAD_SECONDS = 3600;
/** So many blocks in a row with no log at all mean that the chain was not yet in use. */
const BLOCKS_IN_SAMPLE = 16;
const NO_EVENT = `0x${'0'.repeat(64)}`;

/** Takes a refusal as the answer once it has been repeated. */
function orFault<Value>(request: Request<Value>): Request<Value | Fault> {
  return { ...request, recover: (fault, times) => (fault.kind !== 'rate' && times >= 2 ? fault : undefined) };
}

/** It asks for an event that no log has, so that only the number of blocks can be too large. */
async function widestRange(
  { rpc, routes }: Source,
  head: Header,
): Promise<{ blocks: number; isLimit: boolean }> {
  const query = { ...routes.everything, topics: [NO_EVENT] };
  let isLimit = false;
  for (let blocks = Math.min(RANGES[0] ?? 1, head.number); blocks > 0; isLimit = true) {
    const [reply] = await rpc.all([orFault(rangeLogsRequest(query, head.number - blocks + 1, head.number))]);
    if (Array.isArray(reply)) return { blocks, isLimit };
    const asked = blocks;
    blocks =
      reply.limit !== undefined && reply.limit < asked
        ? reply.limit
        : (RANGES.find((size) => size < asked) ?? 0);
  }
  return { blocks: 0, isLimit };
}

async function busyBlockFrom({ rpc }: Source, from: number, head: Header): Promise<Block | undefined> {
  const numbers = Array.from(
    { length: Math.min(BLOCKS_IN_SAMPLE, head.number - from + 1) },
    (_, place) => from + place,
  );
  const blocks = await rpc.all(numbers.map(blockOrNull));
  return blocks.find((block) => /[1-9a-f]/i.test(block?.bloom?.slice(2) ?? '')) ?? undefined;
}

/** An early block, of those that are to be read, whose header says that it has logs. */
async function oldBusyBlock(source: Source, from: number, head: Header): Promise<Block | undefined> {
  let oldest = await busyBlockFrom(source, from, head);
  for (let [low, high] = [oldest ? head.number : from, head.number]; high - low > BLOCKS_IN_SAMPLE;) {
    const middle = Math.floor((low + high) / 2);
    const found = await busyBlockFrom(source, middle, head);
    if (found) [oldest, high] = [found, middle];
    else low = middle;
  }
  return oldest;
}

async function examineOldBlocks(source: Source, from: number, head: Header, say: Say): Promise<void> {
  const { rpc, chain, deployment } = source;
  const block = (await oldBusyBlock(source, from, head))?.header.number;
  if (block === undefined) {
    say(
      'warning',
      'No header shows any log, so old logs could not be tried. If its bloom filters are all zero, add a second URL.',
    );
  } else {
    const params = [{ fromBlock: toQuantity(block), toBlock: toQuantity(block) }];
    const [logs] = await rpc.all([
      orFault({ method: 'eth_getLogs', params, parse: (result) => asList(result, 'the result') }),
    ]);
    const step = 'use an endpoint that keeps old logs, or start later with --since.';
    if ('kind' in logs)
      say(
        'warning',
        `It refuses a query for all logs of block ${block} (${logs.message}). If it lacks old logs, ${step}`,
      );
    else if (logs.length > 0) say('ok', `It serves old logs, as of block ${block}.`);
    else say('problem', `It gives no logs for block ${block}, whose header says that it has some: ${step}`);
  }
  const old = block ?? from;
  const isPruned = (await chain.view(deployment.mainContract, '0x', old)).kind === 'pruned';
  say(
    'ok',
    isPruned
      ? `It no longer has the state of block ${old}. Indexing does not need that, but a failed check is placed less exactly.`
      : `It has the state of block ${old}.`,
  );
}

type Say = (status: 'ok' | 'warning' | 'problem', message: string) => void;

/** Tries one URL, which `source` reads from alone. `from` is the first block that is still to be indexed. */
export async function examineEndpoint(
  source: Source,
  { name, from, finalityBlocks }: { name: string; from: number; finalityBlocks: number | undefined },
  findings: Findings,
): Promise<void> {
  const say: Say = (status, message) => findings.add(name, status, message);
  const head = await source.chain.head();
  const age = Date.now() / 1000 - head.timestamp;
  const serves = `It serves chain ${source.rpc.chainId}, up to block ${head.number}`;
  if (head.number < from - 1)
    say('problem', `${serves}, which is behind the index: wait for it, or use another URL.`);
  else if (age < STALE_HEAD_SECONDS || source.deployment.isSimulated) say('ok', `${serves}.`);
  else say('warning', `${serves}, which is ${formatDuration(age)} old: check that the node is in sync.`);

  const { blocks, isLimit } = await widestRange(source, head);
  const takes = `One log query may span ${isLimit ? '' : 'at least '}${formatCount(blocks)} blocks`;
  if (blocks === 0) say('problem', 'It answers no log query: use an endpoint that serves eth_getLogs.');
  else if (isLimit && blocks < NARROW_RANGE)
    say('warning', `${takes}, so catching up takes many calls: use a wider plan, or a later --since.`);
  else say('ok', `${takes}.`);
  if (blocks > 0 && from <= head.number) await examineOldBlocks(source, from, head, say);

  const finalized = await source.chain.finalized();
  if (finalized)
    say(
      'ok',
      `Blocks are final ${formatCount(Math.max(0, head.number - finalized.number))} behind its head.`,
    );
  else if (finalityBlocks !== undefined)
    say('ok', `It has no finalized tag, so blocks count as final at a depth of ${finalityBlocks}.`);
  else
    say(
      'warning',
      'It has no finalized tag, so nothing will count as final: set --finality-blocks if bots or payouts should wait for a depth.',
    );
}
