import {
  getBytes,
  id,
  Interface,
  JsonRpcProvider,
  keccak256,
  type Log,
  toBeHex,
  toQuantity,
  ZeroHash,
} from 'ethers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type Contract, eventSignature, viewSignature } from '../../src/sdk/contract.js';
import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Fact, SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { ADDRESSES, OTHER_MARKET } from '../../src/networks/powerloom/demo/deployment.js';
import { DEMO_CHAIN_ID } from '../../src/simulator/chain-id.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { rpcClient } from '../support/json-rpc.js';
import { RARE_EVENTS } from './rare-events.js';

const CONTRACTS: Contract[] = [DataMarket, ProtocolState, ValidatorPriorityAssigner, ValidatorState];
const abi = new Interface(
  CONTRACTS.flatMap((contract) => [
    ...Object.keys(contract.events).map((name) => eventSignature(contract, name)),
    ...Object.keys(contract.views).map((name) => viewSignature(contract, name)),
  ]),
);
const ALICE = `0x${'a1'.repeat(20)}`;
const BOB = `0x${'b0'.repeat(20)}`;
const { chain: story } = new Scenario({
  leadingBlocks: 1000,
  emptyBlocks: 1,
  calldataBytes: 1500,
  finalityDepth: 50,
});

const lowered = (value: unknown): unknown =>
  Array.isArray(value) ? [...value].map(lowered) : typeof value === 'string' ? value.toLowerCase() : value;

async function serve(chain: SimulatedChain) {
  const { url, close } = await serveChain(chain);
  const provider = new JsonRpcProvider(url, DEMO_CHAIN_ID, { cacheTimeout: -1, batchStallTime: 0 });
  onTestFinished(() => {
    provider.destroy();
    return close();
  });
  const rpc = rpcClient(url);
  async function view(contract: Contract, name: string, args: unknown[] = [], block = chain.head) {
    const call = { to: ADDRESSES[contract.name], data: abi.encodeFunctionData(name, args) };
    return lowered(
      abi.decodeFunctionResult(name, await rpc('eth_call', call, toQuantity(block))),
    ) as unknown[];
  }
  return { url, provider, rpc, view, logs: (filter = {}) => provider.getLogs({ fromBlock: 0, ...filter }) };
}

/** The event, and its arguments by name, that a fact must have left. */
function eventOf(fact: Fact, market = ADDRESSES.dataMarket): [string, object] | undefined {
  const timestamp = BigInt(fact.time);
  const epoch = 'epoch' in fact && { epochId: BigInt(fact.epoch), timestamp };
  const node = 'node' in fact && { nodeId: BigInt(fact.node) };
  switch (fact.kind) {
    case 'startDay':
      return ['DayStartedEvent', { dayId: BigInt(fact.day), timestamp }];
    case 'release':
      return ['EpochReleased', { ...epoch, dataMarketAddress: market }];
    case 'assign':
      return [
        'PrioritiesAssigned',
        {
          ...epoch,
          dataMarket: market,
          validatorCount: BigInt(fact.validatorCount),
          ...(fact.seed && { seed: fact.seed }),
        },
      ];
    case 'submit':
      return [
        'SnapshotBatchSubmitted',
        { ...epoch, dataMarketAddress: market, ...(fact.cid && { batchCid: fact.cid }) },
      ];
    case 'complete':
      return ['BatchSubmissionsCompleted', { ...epoch, dataMarketAddress: market }];
    case 'claimRewards':
      return ['RewardsClaimed', { user: fact.user, amount: fact.amount, timestamp }];
    case 'mint':
      return ['NodeMinted', { ...node, to: fact.owner }];
    case 'setValidator':
      return ['ValidatorAddressChanged', { ...node, newValidator: fact.validator }];
    case 'addSigner':
      return ['AuthorizedSignerAdded', { ...node, signer: fact.signer }];
    case 'removeSigner':
      return ['AuthorizedSignerRemoved', { ...node, signer: fact.signer }];
    case 'burn':
      return ['NodeBurned', { ...node, from: fact.owner }];
    case 'claim':
      return ['ValidatorTokensClaimed', { ...node, claimer: fact.owner, amount: fact.amount }];
    case 'configure':
      return ['ConfigurationUpdated', { paramName: fact.name.toLowerCase(), newValue: fact.value }];
    case 'otherMarket':
      return eventOf({ ...fact, ...fact.action }, OTHER_MARKET);
    default:
      return undefined;
  }
}

function bloomOf(logs: readonly Log[]) {
  let bloom = 0n;
  for (const value of logs.flatMap(({ address, topics }) => [address, ...topics])) {
    const hash = getBytes(keccak256(value));
    for (const at of [0, 2, 4]) bloom |= 1n << BigInt((hash[at]! * 256 + hash[at + 1]!) % 2048);
  }
  return toBeHex(bloom, 256);
}

describe('logs', () => {
  it('are the history, encoded as ethers would, and cover every event of a usual run', async () => {
    const logs = await (await serve(story)).logs();
    const facts = story.history().filter(({ kind }) => kind !== 'placeSigner');
    expect(logs.map((log) => [log.blockNumber, log.index, log.blockHash, log.transactionHash])).toEqual(
      facts.map((fact) => [fact.block, fact.logIndex, fact.blockHash, fact.transactionHash]),
    );

    const seen = new Set<string>();
    for (const [index, log] of logs.entries()) {
      const expected = eventOf(facts[index]!);
      const parsed = abi.parseLog(log);
      expect(parsed?.name).toBe(expected?.[0]);
      if (!parsed) continue;
      const args = Object.entries(parsed.args.toObject()).map(([name, value]) => [name, lowered(value)]);
      expect(Object.fromEntries(args)).toMatchObject(expected![1]);
      expect(abi.encodeEventLog(parsed.fragment, parsed.args)).toEqual({
        topics: log.topics,
        data: log.data,
      });
      seen.add(`${log.address.toLowerCase()} ${parsed.name}`);
    }
    const everyEvent = CONTRACTS.flatMap(({ name: role, events }) =>
      Object.keys(events)
        .filter((name) => !RARE_EVENTS.includes(name))
        .map((name) => `${ADDRESSES[role]} ${name}`),
    );
    expect(seen).toEqual(new Set([...everyEvent, `${OTHER_MARKET} DayStartedEvent`]));
  });

  it('are filtered by address, by topics at any position and by block hash', async () => {
    const { logs, provider } = await serve(story);
    const all = await logs();
    const other = toBeHex(OTHER_MARKET, 32);
    const kinds = ['NodeMinted', 'NodeBurned'].map((name) => abi.getEvent(name)!.topicHash);
    const { blockHash } = all[40]!;
    const cases: [Log[], (log: Log) => boolean][] = [
      [
        await logs({ address: ADDRESSES.assigner }),
        (log) => log.address.toLowerCase() === ADDRESSES.assigner,
      ],
      [await logs({ topics: [kinds] }), (log) => kinds.includes(log.topics[0]!)],
      [await logs({ topics: [null, other] }), (log) => log.topics[1] === other],
      [
        await logs({ fromBlock: 1050, toBlock: 1060 }),
        (log) => log.blockNumber >= 1050 && log.blockNumber <= 1060,
      ],
      [await provider.getLogs({ blockHash }), (log) => log.blockHash === blockHash],
    ];
    for (const [found, wanted] of cases) {
      expect(found).not.toEqual([]);
      expect(found.map((log) => log.toJSON())).toEqual(all.filter(wanted).map((log) => log.toJSON()));
    }
  });

  it('carry odd values as they were given', async () => {
    const chain = new SimulatedChain();
    chain.mine([
      { kind: 'submit', epoch: 2 ** 40, sender: ALICE, cid: Uint8Array.of(0xff, 0) },
      { kind: 'assign', epoch: 1, validatorCount: 1, seed: 2n ** 255n },
      { kind: 'raw', address: BOB, topics: [], data: '0x01' },
    ]);
    const [batch, assignment, raw] = await (await serve(chain)).logs();
    expect(BigInt(batch!.topics[2]!)).toBe(2n ** 40n);
    expect(abi.getAbiCoder().decode(['bytes', 'uint256'], batch!.data)[0]).toBe('0xff00');
    expect(abi.parseLog(assignment!)!.args.seed).toBe(2n ** 255n);
    expect(raw).toMatchObject({ topics: [], data: '0x01' });
  });
});

describe('blocks', () => {
  it('link up, keep time, and have the bloom of their logs', async () => {
    const { rpc, logs } = await serve(story);
    const all = await logs();
    type Header = Record<'hash' | 'parentHash' | 'timestamp' | 'logsBloom', string>;
    let parent = await rpc<Header>('eth_getBlockByNumber', toQuantity(997), false);
    for (let number = 998; number < 1200; number++) {
      const block = await rpc<Header>('eth_getBlockByNumber', toQuantity(number), false);
      expect(block.parentHash).toBe(parent.hash);
      expect(Number(block.timestamp)).toBeGreaterThanOrEqual(Number(parent.timestamp));
      expect(block.logsBloom).toBe(bloomOf(all.filter(({ blockNumber }) => blockNumber === number)));
      parent = block;
    }
    expect(await rpc('eth_getBlockByHash', parent.hash, false)).toEqual(parent);
    expect(await rpc('eth_getBlockByNumber', 'earliest', false)).toMatchObject({ parentHash: ZeroHash });
  });

  it("open with Nitro's own transaction, and name the sender of each other one", async () => {
    const chain = new SimulatedChain({ calldataBytes: 1500 });
    chain.mine([
      { kind: 'submit', epoch: 1, sender: ALICE },
      { kind: 'complete', epoch: 1, sender: ALICE, sameTransaction: true },
      { kind: 'complete', epoch: 1, sender: BOB },
    ]);
    const { provider } = await serve(chain);
    const transactions = (await provider.getBlock(1, true))!.prefetchedTransactions;
    expect(transactions.map(({ type }) => type)).toEqual([0x6a, 2, 2]);
    expect(lowered(transactions.slice(1).map(({ from }) => from))).toEqual([ALICE, BOB]);
    expect(getBytes(transactions[1]!.data)).toHaveLength(1500);
    for (const [index, transaction] of transactions.entries()) {
      const receipt = (await provider.getTransactionReceipt(transaction.hash))!;
      expect((await provider.getTransaction(transaction.hash))!.toJSON()).toEqual(transaction.toJSON());
      expect(receipt.logs.map((log) => log.index)).toEqual([[], [0, 1], [2]][index]);
      expect(receipt.logsBloom).toBe(bloomOf(receipt.logs));
    }
    expect(await provider.getTransaction(id('unknown'))).toBeNull();
  });

  it('are finalized at the set depth, or never', async () => {
    expect((await (await serve(story)).provider.getBlock('finalized'))!.number).toBe(story.head - 50);
    const { rpc } = await serve(new SimulatedChain({ finalityDepth: null }));
    await expect(rpc('eth_getBlockByNumber', 'finalized', false)).rejects.toThrow(
      'finalized block not found',
    );
  });

  it.each(['hidden', 'replaced'])('are unknown once %s, with all that they held', async (how) => {
    const chain = new SimulatedChain();
    chain.skip(10);
    chain.mine([{ kind: 'release', epoch: 1 }]);
    const { blockHash, transactionHash } = chain.history()[0]!;
    const { rpc } = await serve(chain);
    if (how === 'hidden') {
      chain.setHead(10);
      await expect(rpc('eth_getLogs', { fromBlock: '0x1', toBlock: '0xb' })).rejects.toThrow(
        'invalid block range',
      );
      await expect(rpc('eth_getCode', ALICE, '0xb')).rejects.toThrow('header not found');
    } else {
      chain.rewind(10);
      chain.mine([{ kind: 'release', epoch: 1 }]);
    }
    expect(await rpc('eth_getBlockByHash', blockHash, false)).toBeNull();
    expect(await rpc('eth_getTransactionByHash', transactionHash)).toBeNull();
    await expect(rpc('eth_getLogs', { blockHash })).rejects.toThrow('unknown block');
  });
});

describe('views', () => {
  it('show each change of the registry from its block on, and not before', async () => {
    const { view } = await serve(story);
    for (const fact of story.history()) {
      const changed = async (name: string, args: unknown[], expected: unknown) => {
        expect(await view(ValidatorState, name, args, fact.block)).toEqual(expected);
        expect(await view(ValidatorState, name, args, fact.block - 1)).not.toEqual(expected);
      };
      const info = (index: number, value: unknown) => expect.objectContaining({ [index]: value });
      if (fact.kind === 'mint') await changed('nodeIdToOwner', [fact.node], [fact.owner]);
      if (fact.kind === 'setValidator') await changed('nodeInfo', [fact.node], info(0, fact.validator));
      if (fact.kind === 'burn') await changed('nodeInfo', [fact.node], info(4, BigInt(fact.time)));
      if (fact.kind === 'claim') await changed('nodeInfo', [fact.node], info(7, true));
      if (fact.kind === 'addSigner' || fact.kind === 'placeSigner') {
        await changed('signerToNodeId', [fact.signer], [BigInt(fact.node)]);
      }
      if (fact.kind === 'removeSigner') {
        await changed('getAuthorizedSigners', [fact.node], [expect.not.arrayContaining([fact.signer])]);
      }
      if (fact.kind === 'configure') {
        await changed(
          fact.name === 'NodePrice' ? 'nodePrice' : 'validatorTokenClaimCooldown',
          [],
          [fact.value],
        );
      }
      if (fact.kind === 'assign') {
        const [active] = await view(ValidatorState, 'getActiveValidatorNodes', [], fact.block);
        expect(active).toHaveLength(fact.validatorCount);
      }
    }
  });

  it('lead from ProtocolState to the other contracts, once they are deployed', async () => {
    const { view, provider } = await serve(story);
    expect(await view(ProtocolState, 'validatorState')).toEqual([ADDRESSES.validatorState]);
    expect(await view(ProtocolState, 'validatorPriorityAssigner')).toEqual([ADDRESSES.assigner]);
    expect((await view(DataMarket, 'deploymentBlockNumber'))[0]).toBeGreaterThan(story.head);
    expect(await provider.getCode(ADDRESSES.assigner, 999)).toBe('0x');
    expect(await provider.getCode(ADDRESSES.assigner, 1000)).not.toBe('0x');
    await expect(view(DataMarket, 'nodePrice')).rejects.toThrow('execution reverted');
  });
});

it.each([
  ['{"id":', -32700],
  ['[]', -32600],
  ['null', -32600],
  ['{"id":1,"method":"constructor"}', -32601],
  ['{"id":1,"method":"eth_getLogs"}', -32602],
  ['{"id":1,"method":"eth_getBlockByNumber","params":["0x01",false]}', -32602],
  ['{"id":1,"method":"eth_getTransactionByHash","params":["0x12"]}', -32602],
])('refuses %s with code %i', async (body, code) => {
  const { url } = await serve(story);
  expect(await (await fetch(url, { method: 'POST', body })).json()).toMatchObject({ error: { code } });
});
