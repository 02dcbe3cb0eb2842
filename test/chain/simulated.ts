import { onTestFinished } from 'vitest';
import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { Chain } from '../../src/chain/chain.js';
import { eventDecoder } from '../../src/chain/decoder.js';
import type { LogQuery, LogRange, Span } from '../../src/chain/types.js';
import type { Action } from '../../src/networks/powerloom/demo/actions.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import type { RpcOptions } from '../../src/rpc/rpc-client.js';
import { eventSignature } from '../../src/sdk/contract.js';
import { answerCall, type Call } from '../../src/simulator/rpc/json-rpc.js';
import { connect } from '../rpc/scripted-server.js';
import { type Faults, startFaultyEndpoint } from '../support/faulty-endpoint.js';

const topicOf = (...event: Parameters<typeof eventSignature>) => eventDecoder(eventSignature(...event)).topic;
const DAY = topicOf(DataMarket, 'DayStartedEvent');
const RELEASE = topicOf(ProtocolState, 'EpochReleased');
const SUBMIT = topicOf(ProtocolState, 'SnapshotBatchSubmitted');

/** Day starts with their headers, releases as they are, and batches with their senders; of one market. */
export const QUERY: LogQuery = {
  addresses: Object.values(ADDRESSES),
  topics: [DAY, RELEASE, SUBMIT],
  needs({ topics: [topic, market] }) {
    if (topic === DAY) return { block: 'header' };
    if (!market!.endsWith(ADDRESSES.dataMarket.slice(2))) return undefined;
    return topic === SUBMIT ? { transaction: 'sender' } : {};
  },
};

export const address = (n: number) => `0x${n.toString(16).padStart(40, '0')}`;
export const submit = (epoch: number) =>
  ({ kind: 'submit', epoch, sender: address(1 + (epoch % 7)) }) satisfies Action;

/** Adds epochs of five blocks each, with logs that the query takes, skips and does not match. */
export function busyChain(epochs: number, chain = new SimulatedChain()) {
  for (let epoch = 0; epoch < epochs; epoch++) {
    chain.mine([
      { kind: 'release', epoch },
      ...(epoch % 100 === 0 ? [{ kind: 'startDay', day: epoch } as const] : []),
    ]);
    chain.mine([submit(epoch), { kind: 'otherMarket', action: submit(epoch) }]);
    chain.mine([{ kind: 'complete', epoch, sender: address(1) }]);
    chain.skip(2);
  }
  return chain;
}

/** A chain with one batch in each of these blocks. */
export function chainWith(blocks: number[], head: number) {
  const chain = new SimulatedChain();
  for (const block of blocks) {
    chain.skip(block - 1 - chain.tip);
    chain.mine([submit(block)]);
  }
  chain.skip(head - chain.tip);
  return chain;
}

export const total = (calls: Record<string, number>) =>
  Object.values(calls).reduce((sum, count) => sum + count);
export const isRangeQuery = (call: Call) =>
  call.method === 'eth_getLogs' && 'fromBlock' in (call.params[0] as object);

/** What a sound node answers. */
export const resultOf = (chain: SimulatedChain, call: Call) =>
  JSON.parse(answerCall({ chain, head: chain.head, finalityDepth: null }, call)).result;

export async function serve(simulated: SimulatedChain, faults: Faults = {}, seed = 1) {
  const endpoint = await startFaultyEndpoint(simulated, faults, seed);
  onTestFinished(endpoint.close);
  return endpoint;
}

export async function open(
  simulated: SimulatedChain,
  faults: Faults = {},
  { seed, chunkBlocks, ...options }: { seed?: number; chunkBlocks?: number } & Partial<RpcOptions> = {},
) {
  const endpoint = await serve(simulated, faults, seed);
  const rpc = await connect(endpoint.url, options);
  const chain = new Chain(rpc, { chunkBlocks });

  /** Like the indexer, goes on where the generator ended early. */
  async function read({ from = 1, to = simulated.head, head = simulated.head }: Partial<Span> = {}) {
    const ranges: LogRange[] = [];
    for (let next = from; next <= to;) {
      for await (const range of chain.ranges(QUERY, { from: next, to, head })) {
        ranges.push(range);
        next = range.to.number + 1;
      }
    }
    return ranges;
  }
  return { endpoint, rpc, chain, read };
}

/** What some ranges say, in the form of `truth`. It lists the gaps and changes of branch between them. */
export function told(ranges: LogRange[]) {
  return {
    parentHash: ranges[0]?.parentHash,
    hash: ranges.at(-1)?.to.hash,
    breaks: ranges.slice(1).filter(({ from, parentHash }, index) => {
      return from !== ranges[index]!.to.number + 1 || parentHash !== ranges[index]!.to.hash;
    }).length,
    logs: ranges.flatMap(({ logs }) =>
      logs.map((log) => [log.blockHash, log.logIndex, log.sender, log.header?.timestamp].join()),
    ),
  };
}

export function truth(simulated: SimulatedChain, from = 1, to = simulated.head) {
  return {
    parentHash: simulated.hashOf(from - 1),
    hash: simulated.hashOf(to),
    breaks: 0,
    logs: simulated
      .history({ from, to })
      .filter(({ kind }) => ['startDay', 'release', 'submit'].includes(kind))
      .map(({ kind, blockHash, logIndex, sender, time }) =>
        [blockHash, logIndex, kind === 'submit' ? sender : '', kind === 'startDay' ? time : ''].join(),
      ),
  };
}
