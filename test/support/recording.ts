import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { type Call, errorReply, parseRequest } from '../../src/simulator/rpc/json-rpc.js';
import { RpcError } from '../../src/simulator/rpc/parameters.js';
import { listen, sendJson } from '../../src/simulator/rpc/server.js';
import { PRUNED_STATE } from './refusals.js';

interface Recording {
  chainId: number;
  blocks: {
    number: string;
    hash: string;
    timestamp: string;
    transactions: { hash: string; blockNumber: string }[];
  }[];
  logs: { address: string; topics: string[]; blockNumber: string }[];
  /** The block in which each contract was deployed. */
  contracts: Record<string, number>;
  /** For each `address:calldata`, its answer from each block on at which that changed. Null is a revert. */
  calls: Record<string, [number, string | null][]>;
}

type Tag = string | { blockHash?: string; blockNumber?: string };
type Wanted = string | string[] | null | undefined;
type Filter = {
  blockHash?: string;
  fromBlock?: string;
  toBlock?: string;
  address?: Wanted;
  topics?: Wanted[];
};

/** How many blocks of state a pruned node keeps behind its head. */
const PRUNED_DEPTH = 16;

const read = (file: string) =>
  JSON.parse(
    gunzipSync(readFileSync(new URL(`../fixtures/recordings/${file}.json.gz`, import.meta.url))).toString(),
  );

export const recordingOf = (name: string): Recording => read(name);
export const truthOf = (name: string) => read(`${name}.truth`);

const hex = (value: number) => `0x${value.toString(16)}`;
const matches = (wanted: Wanted, value?: string) =>
  !wanted?.length || [wanted].flat().some((one) => one.toLowerCase() === value);

function methodsOf(
  { chainId, blocks, logs, contracts, calls }: Recording,
  node: { head: number; pruned: boolean },
) {
  const numbers = new Map(blocks.map(({ hash, number }) => [hash, Number(number)]));
  const transactions = new Map(
    blocks.flatMap((block) => block.transactions.map((each) => [each.hash, each])),
  );
  const isDeployed = (address: string, block: number) =>
    (contracts[address.toLowerCase()] ?? Infinity) <= block;

  function numberOf(tag: Tag = 'latest'): number {
    if (typeof tag !== 'string') return numberOf(tag.blockHash ?? tag.blockNumber);
    if (tag.length === 66) return numbers.get(tag.toLowerCase()) ?? Infinity;
    if (tag === 'earliest') return 0;
    return tag.startsWith('0x') ? Number(tag) : node.head;
  }

  function stateAt(tag?: Tag) {
    const block = numberOf(tag);
    if (block > node.head) throw new RpcError('header not found');
    if (node.pruned && block < node.head - PRUNED_DEPTH)
      throw new RpcError(PRUNED_STATE.message, PRUNED_STATE.code);
    return block;
  }

  function getBlock(tag: Tag, full: boolean) {
    const block = numberOf(tag) <= node.head ? blocks[numberOf(tag)]! : null;
    return block && !full ? { ...block, transactions: block.transactions.map(({ hash }) => hash) } : block;
  }

  return {
    eth_chainId: () => hex(chainId),
    eth_blockNumber: () => hex(node.head),
    eth_getBlockByNumber: getBlock,
    eth_getBlockByHash: getBlock,
    eth_getCode: (address: string, tag?: Tag) => (isDeployed(address, stateAt(tag)) ? '0x60806040' : '0x'),

    eth_getTransactionByHash(hash: string) {
      const transaction = transactions.get(hash);
      return Number(transaction?.blockNumber) <= node.head ? transaction : null;
    },

    eth_getLogs({ blockHash, fromBlock, toBlock, address, topics = [] }: Filter) {
      const from = numberOf(blockHash ?? fromBlock);
      const to = Math.min(numberOf(blockHash ?? toBlock), node.head);
      if (blockHash && from > node.head) throw new RpcError('unknown block');
      return logs.filter(
        (log) =>
          Number(log.blockNumber) >= from &&
          Number(log.blockNumber) <= to &&
          matches(address, log.address) &&
          topics.every((wanted, index) => matches(wanted, log.topics[index])),
      );
    },

    eth_call({ to, data, input }: { to?: string; data?: string; input?: string }, tag?: Tag) {
      const block = stateAt(tag);
      if (to && !isDeployed(to, block)) return '0x';
      const answer = calls[`${to}:${data ?? input}`.toLowerCase()]?.findLast(([from]) => from <= block);
      if (answer === undefined)
        throw new RpcError('execution reverted: this call is not in the recording', 3);
      if (answer[1] === null) throw new RpcError('execution reverted', 3);
      return answer[1];
    },
  } as Record<string, (...params: never[]) => unknown>;
}

/** Serves a recording of test/fixtures/recordings on loopback until the test ends. `head` ends the chain early. */
export async function serveRecording(source: string | Recording, { head = Infinity, pruned = false } = {}) {
  const recording = typeof source === 'string' ? recordingOf(source) : source;
  const last = recording.blocks.length - 1;
  const node = { head: Math.min(head, last), pruned };
  const methods = new Map(Object.entries(methodsOf(recording, node)));
  const calls: Record<string, number> = {};

  function answer({ id, method, params }: Call) {
    calls[method] = (calls[method] ?? 0) + 1;
    const run = methods.get(method);
    if (!run) return errorReply(id, -32601, `the method ${method} does not exist/is not available`);
    try {
      return JSON.stringify({ jsonrpc: '2.0', id, result: run(...(params as never[])) });
    } catch (error) {
      return errorReply(id, error instanceof RpcError ? error.code : -32602, (error as Error).message);
    }
  }

  const server = await listen(0, (body, response) => {
    const request = parseRequest(body);
    if (request === undefined) return sendJson(response, errorReply(null, -32700, 'parse error'));
    sendJson(response, Array.isArray(request) ? `[${request.map(answer).join()}]` : answer(request));
  });
  onTestFinished(server.close);

  return {
    url: server.url,
    /** How often each method was called. */
    calls,
    /** Moves the head. With no argument, it goes to the recording's end. */
    setHead(block = last) {
      node.head = Math.min(block, last);
    },
  };
}
