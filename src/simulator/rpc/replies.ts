// Logs, transactions and blocks as a node words them. They are built as text: serialising objects
// would cost more than the indexer that a benchmark means to time.
import { ZeroAddress, ZeroHash } from 'ethers/constants';
import type { Blockchain } from '../blockchain.js';
import { bloomOf } from '../bloom.js';
import { DEMO_CHAIN_ID } from '../chain-id.js';
import { fillerInput } from '../hashes.js';
import type { Block, Entry, Log } from '../types.js';

const ARBOS = '0x00000000000000000000000000000000000a4b05';
const SEQUENCER = '0xa4b000000000000000000073657175656e636572';
const NO_UNCLES = '0x1dcc4de8dec75d7aab85b567b6ccd41ad312451b948a7413f0a142fd40d49347';
const BASE_FEE = '"0x989680"';
const GAS_USED = 120_000;

export function quantity(value: number): string {
  return `"0x${value.toString(16)}"`;
}

export function logJson(chain: Blockchain, entry: Entry, { address, topics, data }: Log): string {
  return (
    `{"address":"${address}","topics":[${topics.length > 0 ? `"${topics.join('","')}"` : ''}],"data":"${data}",` +
    `"blockNumber":${quantity(entry.block)},"transactionHash":"${entry.transactionHash}",` +
    `"transactionIndex":${quantity(entry.transactionIndex)},"blockHash":"${entry.blockHash}",` +
    (chain.options.logTimestamps ? `"blockTimestamp":${quantity(entry.time)},` : '') +
    `"logIndex":${quantity(entry.logIndex)},"removed":false}`
  );
}

export interface Transaction {
  readonly block: number;
  readonly blockHash: string;
  readonly index: number;
  readonly hash: string;
  /** Empty for the transaction that opens a block. */
  readonly entries: readonly Entry[];
}

export function transactionAt(chain: Blockchain, block: Block, index: number): Transaction | undefined {
  const entries = chain.entriesOf(block).filter((entry) => entry.transactionIndex === index);
  const [first] = entries;
  if (first)
    return { block: block.number, blockHash: first.blockHash, index, hash: first.transactionHash, entries };
  return index === 0 ? transactionsOf(chain, block)[0] : undefined;
}

function transactionsOf(chain: Blockchain, block: Block): Transaction[] {
  if (block.number === 0) return [];
  const groups: Entry[][] = [[]];
  for (const entry of chain.entriesOf(block)) (groups[entry.transactionIndex] ??= []).push(entry);
  const blockHash = chain.hashOf(block.number);
  return groups.map((entries, index) => {
    return { block: block.number, blockHash, index, hash: chain.hashOf(block.number, index), entries };
  });
}

/** The fields that a transaction and its receipt share. */
function commonFields(chain: Blockchain, { block, blockHash, index, entries: [first] }: Transaction): string {
  const openingType = chain.options.l1GenesisBlock === null ? '0x0' : '0x6a';
  return (
    `"blockHash":"${blockHash}","blockNumber":${quantity(block)},"transactionIndex":${quantity(index)},` +
    `"from":"${first?.sender ?? ARBOS}","to":"${first ? chain.recipientOf(first.action) : ARBOS}",` +
    `"type":"${first ? '0x2' : openingType}"`
  );
}

/** The nonce and signature are filler of the right size: no sender can be recovered from them. */
export function transactionJson(chain: Blockchain, transaction: Transaction): string {
  const { block, blockHash, hash, entries } = transaction;
  const [first] = entries;
  const signed = first
    ? `"gas":"0x7a120","gasPrice":${BASE_FEE},"maxFeePerGas":"0x1312d00","maxPriorityFeePerGas":"0x0",` +
      `"nonce":${quantity(block)},"accessList":[],"v":"0x0","yParity":"0x0",` +
      `"r":"0x1${hash.slice(3)}","s":"0x1${blockHash.slice(3)}"`
    : '"gas":"0x0","gasPrice":"0x0","nonce":"0x0","v":"0x0","r":"0x0","s":"0x0"';
  return (
    `{${commonFields(chain, transaction)},"hash":"${hash}","input":"${first ? chain.inputOf(first) : fillerInput(hash)}",` +
    `"value":"0x0","chainId":${quantity(DEMO_CHAIN_ID)},${signed}}`
  );
}

function logsOf(chain: Blockchain, entries: readonly Entry[]): Log[] {
  return entries.flatMap((entry) => chain.logOf(entry) ?? []);
}

export function receiptJson(chain: Blockchain, transaction: Transaction): string {
  const { block, hash, index, entries } = transaction;
  const logs = entries.flatMap((entry) => logsOf(chain, [entry]).map((log) => logJson(chain, entry, log)));
  return (
    `{${commonFields(chain, transaction)},"transactionHash":"${hash}","status":"0x1","contractAddress":null,` +
    `"gasUsed":${quantity(index > 0 ? GAS_USED : 0)},"cumulativeGasUsed":${quantity(index * GAS_USED)},` +
    `"gasUsedForL1":"0x0","effectiveGasPrice":${BASE_FEE},${l1Field(chain, block)}` +
    `"logs":[${logs.join(',')}],"logsBloom":"${bloomOf(logsOf(chain, entries))}"}`
  );
}

function l1Field(chain: Blockchain, block: number): string {
  const l1Block = chain.l1BlockAt(chain.ledger.block(block).time);
  return l1Block === undefined ? '' : `"l1BlockNumber":${quantity(l1Block)},`;
}

export function blockJson(chain: Blockchain, number: number, fullTransactions: boolean): string {
  const block = chain.ledger.block(number);
  const transactions = transactionsOf(chain, block);
  const listed = transactions.map((each) =>
    fullTransactions ? transactionJson(chain, each) : `"${each.hash}"`,
  );
  return (
    `{"number":${quantity(number)},"hash":"${chain.hashOf(number)}",` +
    `"parentHash":"${number > 0 ? chain.hashOf(number - 1) : ZeroHash}","timestamp":${quantity(block.time)},` +
    `"logsBloom":"${bloomOf(
      logsOf(
        chain,
        transactions.flatMap(({ entries }) => entries),
      ),
    )}",` +
    `"baseFeePerGas":${BASE_FEE},"difficulty":"0x1","extraData":"${ZeroHash}","gasLimit":"0x4000000000000",` +
    `"gasUsed":${quantity((transactions.at(-1)?.index ?? 0) * GAS_USED)},` +
    `${l1Field(chain, number)}"miner":"${number > 0 ? SEQUENCER : ZeroAddress}",` +
    `"mixHash":"${ZeroHash}","nonce":"0x0000000000000001","sendCount":"0x0","sendRoot":"${ZeroHash}",` +
    `"receiptsRoot":"${ZeroHash}","stateRoot":"${ZeroHash}","transactionsRoot":"${ZeroHash}",` +
    `"sha3Uncles":"${NO_UNCLES}","size":"0x400","uncles":[],"transactions":[${listed.join(',')}]}`
  );
}
