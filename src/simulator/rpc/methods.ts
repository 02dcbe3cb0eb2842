import { DEMO_CHAIN_ID } from '../chain-id.js';
import { placeOf } from '../hashes.js';
import { logsJson } from './log-filter.js';
import {
  type Backend,
  blockNumberOf,
  blockWithHash,
  hexOf,
  objectOf,
  RpcError,
  stateBlockOf,
} from './parameters.js';
import {
  blockJson,
  quantity,
  receiptJson,
  type Transaction,
  transactionAt,
  transactionJson,
} from './replies.js';

/** Returns its result as JSON text. */
type Method = (backend: Backend, params: readonly unknown[]) => string;

function hasCode({ chain }: Backend, address: string, block: number): boolean {
  return chain.isContract(address) && block >= chain.options.deployedAt;
}

function blockOrNull({ chain, head }: Backend, block: number | undefined, full: unknown): string {
  return block === undefined || block > head ? 'null' : blockJson(chain, block, full === true);
}

function transactionWithHash({ chain, head }: Backend, value: unknown): Transaction | undefined {
  const hash = hexOf(value, 32);
  const { block, position } = placeOf(hash);
  const transaction = block > head ? undefined : transactionAt(chain, chain.ledger.block(block), position);
  return transaction?.hash === hash ? transaction : undefined;
}

export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.entries<Method>({
    net_version: () => `"${DEMO_CHAIN_ID}"`,
    eth_chainId: () => quantity(DEMO_CHAIN_ID),
    eth_blockNumber: ({ head }) => quantity(head),
    eth_getBlockByNumber: (backend, [tag, full]) => blockOrNull(backend, blockNumberOf(backend, tag), full),
    eth_getBlockByHash: (backend, [hash, full]) => blockOrNull(backend, blockWithHash(backend, hash), full),
    eth_getLogs: (backend, [filter]) => logsJson(backend, objectOf(filter)),

    eth_getTransactionByHash(backend, [hash]) {
      const transaction = transactionWithHash(backend, hash);
      return transaction ? transactionJson(backend.chain, transaction) : 'null';
    },

    eth_getTransactionReceipt(backend, [hash]) {
      const transaction = transactionWithHash(backend, hash);
      return transaction ? receiptJson(backend.chain, transaction) : 'null';
    },

    eth_getCode: (backend, [address, tag]) =>
      hasCode(backend, hexOf(address, 20), stateBlockOf(backend, tag)) ? '"0x6080604052"' : '"0x"',

    eth_call(backend, [call, tag]) {
      const { to, input, data } = objectOf(call);
      const contract = hexOf(to, 20);
      const block = stateBlockOf(backend, tag);
      if (!hasCode(backend, contract, block)) return '"0x"';
      const result = backend.chain.call(block, contract, hexOf(input ?? data ?? '0x'));
      if (result === undefined) throw new RpcError('execution reverted');
      return `"${result}"`;
    },
  }),
);
