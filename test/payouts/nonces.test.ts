import { toQuantity } from 'ethers';
import { describe, expect, test } from 'vitest';
import { type Meddler, onCall, refusal, SEND } from './proxy.js';
import { ALL_CONFIRMED, createWorld, OWNERS, WEI } from './world.js';

const AFTER_DISPLACEMENT = ['1 CONFIRMED', '2 DISPLACED', '2 CONFIRMED', '3 CONFIRMED'];

/** A node that keeps the state of its last three blocks. */
const pruned =
  (head: () => Promise<string>): Meddler =>
  async ({ method, params }) =>
    method === 'eth_getTransactionCount' && Number(params[1]) < Number(await head()) - 2
      ? refusal('missing trie node')
      : undefined;

const emptied: Meddler = async ({ method }, forward) =>
  method === 'eth_getBlockByNumber'
    ? { result: { ...((await forward()).result as object), transactions: [] } }
    : undefined;

describe('a nonce used by another wallet', () => {
  test('between two runs gets a new transfer, once its taker is found', async () => {
    const world = await createWorld();
    await world.leavePending(2);
    await world.rpc('anvil_mine', 5);
    const taker = await world.sendByHand();
    await world.sendByHand();
    await world.rpc('anvil_mine', 9);
    expect(await world.pay()).toContain(`lost its nonce to ${taker}`);
    expect(await world.states()).toEqual(AFTER_DISPLACEMENT);
    await world.expectPaidOnce();
  });

  test('in the middle of a run does not stop it', async () => {
    const world = await createWorld();
    world.proxy.meddle = onCall(SEND, 2, async () => void (await world.sendByHand()));
    await world.pay();
    expect(await world.states()).toEqual(AFTER_DISPLACEMENT);
    await world.expectPaidOnce();
  });

  test('every time ends the run', async () => {
    const world = await createWorld();
    world.proxy.meddle = async ({ method }) => void (method === SEND && (await world.sendByHand()));
    expect((await world.send()).error).toMatch(/^Gave up on node 1 after 3 tries/);
    expect(await world.balances()).toEqual([0n, 0n, 0n]);
  });

  test('for the very same payment counts as that payment', async () => {
    const world = await createWorld();
    await world.leavePending(2);
    await world.sendByHand(OWNERS[1], WEI[1]);
    await world.pay();
    await world.expectPaidOnce();
  });

  test('is proven from the blocks where the node has no old state', async () => {
    const world = await createWorld();
    await world.leavePending(2);
    await world.sendByHand();
    await world.rpc('anvil_mine', 6);
    world.proxy.meddle = pruned(() => world.rpc('eth_blockNumber'));
    await world.pay();
    expect(await world.states()).toEqual(AFTER_DISPLACEMENT);
    await world.expectPaidOnce();
  });

  test('with no transaction of the sender is proven by the blocks not holding the transfer', async () => {
    const world = await createWorld();
    await world.leavePending(2);
    await world.rpc('anvil_setNonce', world.payer.address, '0x2');
    await world.rpc('anvil_mine', 2);
    await world.pay();
    expect(await world.states()).toEqual(AFTER_DISPLACEMENT);
    await world.expectPaidOnce();
  });

  test('gets no new transfer before finality under --require-finality', async () => {
    const world = await createWorld(['--slots-in-an-epoch', '2']);
    await world.leavePending(2);
    await world.sendByHand();
    expect((await world.send({ requireFinality: true })).error).toMatch(
      /node 2: .* not in a finalized block/,
    );
    expect(await world.balances()).toEqual([WEI[0], 0n, 0n]);
    await world.rpc('anvil_mine', 4);
    await world.pay({ requireFinality: true });
    await world.expectPaidOnce();
  });
});

describe('an endpoint that is behind', () => {
  test.each(['keeps old state', 'is pruned', 'serves empty blocks'])(
    'and %s gets no second transfer by hiding a receipt',
    async (kind) => {
      const world = await createWorld();
      await world.leavePending(2);
      await world.broadcast(world.proxy.sent[1]);
      expect(await world.balances()).toEqual([WEI[0], WEI[1], 0n]);
      await world.rpc('anvil_mine', 6);
      const fault = {
        'is pruned': pruned(() => world.rpc('eth_blockNumber')),
        'serves empty blocks': emptied,
      }[kind];
      world.proxy.meddle = (call, forward) =>
        /^eth_getTransaction(Receipt|ByHash)$/.test(call.method) ? { result: null } : fault?.(call, forward);
      expect((await world.send({ receiptTimeout: '1' })).error).toMatch(
        /no receipt .* do not pay it by hand/,
      );
      expect(await world.states()).toEqual(['1 CONFIRMED', '2 PENDING']);

      world.proxy.meddle = undefined;
      await world.pay();
      await world.expectPaidOnce();
    },
  );

  test('cannot make it reuse a nonce by answering 0x0', async () => {
    const world = await createWorld();
    world.proxy.meddle = ({ method }) =>
      method === 'eth_getTransactionCount' ? { result: '0x0' } : undefined;
    await world.pay();
    expect(await world.states()).toEqual(ALL_CONFIRMED);
    await world.expectPaidOnce();
  });

  test('cannot pass off an earlier, equal payment as this one', async () => {
    const world = await createWorld();
    await world.sendByHand(OWNERS[0], WEI[0]);
    await world.closeWindow();
    world.proxy.meddle = ({ params }) =>
      params[1] === 'pending' && world.proxy.sent.length === 0 ? { result: toQuantity(0) } : undefined;
    await world.pay();
    expect(await world.states()).toEqual(['1 DISPLACED', ...ALL_CONFIRMED]);
    expect(await world.balances()).toEqual([2n * WEI[0], WEI[1], WEI[2]]);
  });
});

describe('a pending transfer', () => {
  test('of another key and window is sent again, as it was signed, before the new window', async () => {
    const world = await createWorld();
    await world.leavePending(1);
    world.env.DISBURSER_PRIVATE_KEY = world.anvil.accounts[1].privateKey;
    expect(await world.pay({ days: '31-60' })).toContain('Send again the transfer to node 1 for days 1-30');
    expect(await world.balances()).toEqual([2n * WEI[0], WEI[1], WEI[2]]);
    expect(world.proxy.sent[1]).toBe(world.proxy.sent[0]);
  });

  test('is cancelled by --skip-nodes, after which the node can be paid elsewhere', async () => {
    const world = await createWorld();
    world.writeRewards([{ id: 1, owner: OWNERS[1], totalRewards: 5 }]);
    await world.leavePending(1);
    world.writeRewards([{ id: 1, owner: OWNERS[0], totalRewards: 5 }]);
    expect(await world.pay({ dryRun: true })).toContain('differs from the file. That one is sent');
    await world.pay({ skipNodes: '1' });
    expect(await world.states()).toEqual(['1 DISPLACED']);
    await world.pay();
    expect(await world.balances()).toEqual([5n * 10n ** 18n, 0n, 0n]);
  });
});
