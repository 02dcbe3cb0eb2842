import { toQuantity } from 'ethers';
import { expect, test } from 'vitest';
import { deployWallet, useToken } from './contracts.js';
import { onCall, SEND, withoutHistory } from './proxy.js';
import { createWorld, OWNERS, ROWS, WEI } from './world.js';

const ALREADY_MADE = /^The key has already made these payments/;

test('a lost ledger stops the run, and the one command that it prints takes the payments in', async () => {
  const world = await createWorld();
  await world.pay({ skipNodes: '2' });
  await world.sendByHand();
  await world.restore();
  expect((await world.send({ dryRun: true })).error).toMatch(ALREADY_MADE);
  const { error } = await world.send();
  expect(error).toMatch(ALREADY_MADE);
  expect(await world.follow(error)).toEqual([
    { error: undefined, output: expect.stringContaining('Recorded 2') },
  ]);
  await world.pay();
  await world.expectPaidOnce();
});

test('one transfer stands for one of two nodes with the same owner and amount', async () => {
  const world = await createWorld();
  world.writeRewards([ROWS[0], { ...ROWS[0], id: 2 }]);
  await world.pay({ skipNodes: '2' });
  await world.restore();
  await world.follow((await world.send()).error);
  await world.pay();
  expect(await world.balances()).toEqual([2n * WEI[0], 0n, 0n]);
});

test('equal payments from before the window closed are not held against it, and later ones can be vouched for', async () => {
  const world = await createWorld();
  await world.pay();
  await world.restore();
  await world.closeWindow({ day_start: 31, day_end: 60 });
  await world.sendByHand(OWNERS[1], WEI[1]);
  expect((await world.send({ days: undefined })).error).toMatch(
    /\n +2 +0x.*\nIf this [^]* --checked-below-nonce 4\.$/,
  );
  expect((await world.send({ days: undefined, checkedBelowNonce: '5' })).error).toContain(
    'used only 4 nonces',
  );
  await world.pay({ days: undefined, checkedBelowNonce: '4' });
  expect(await world.balances()).toEqual([2n * WEI[0], 3n * WEI[1], 2n * WEI[2]]);
});

test('a transfer that shares only the address or the amount is warned of', async () => {
  const world = await createWorld();
  await world.sendByHand(OWNERS[0], 5n);
  await world.sendByHand(undefined, WEI[1]);
  expect(await world.pay()).toMatch(/Warning: .* node 1's address[^]*Warning: .* node 2's amount/);
});

test('payments that the key made through a contract are found', async () => {
  const world = await createWorld();
  const pay = await deployWallet(world);
  await pay(OWNERS.slice(1), WEI.slice(1), { from: world.payer.address });
  await world.follow((await world.send()).error);
  await world.pay();
  await world.expectPaidOnce();
});

test('an endpoint with no old state shows recent transactions from its blocks, and says so of older ones', async () => {
  const world = await createWorld();
  await world.sendByHand(OWNERS[0], WEI[0]);
  await world.rpc('anvil_mine', 3);
  const pruned = withoutHistory(world.anvil.url);
  world.proxy.meddle = pruned;
  expect((await world.send()).error).toMatch(ALREADY_MADE);

  world.proxy.meddle = async (call, forward) =>
    call.method === 'eth_getBlockByNumber' && call.params[1] === true
      ? { result: { ...((await forward()).result as object), transactions: [] } }
      : pruned(call, forward);
  const { error } = await world.send({ skipNodes: '1' });
  expect(error).toMatch(/cannot show what the key sent .* archive node .* --checked-below-nonce 1\.$/);
  expect(world.proxy.sent).toEqual([]);
  await world.pay({ skipNodes: '1', checkedBelowNonce: '1' });
  // The ledger's own transfers show that the unknown nonce is older than the next window's end.
  await world.closeWindow({ day_start: 31, day_end: 60 });
  await world.rpc('anvil_mine', 3);
  await world.pay({ days: undefined });
});

test('a key with too many transactions is refused at once', async () => {
  const world = await createWorld();
  await world.rpc('anvil_setNonce', world.payer.address, toQuantity(10_000_000));
  expect((await world.send()).error).toMatch(/over 2000 transactions .* --checked-below-nonce 10000000/);
});

test("a lost ledger's transfer that waits in the mempool stops the run", async () => {
  const world = await createWorld();
  await world.leavePending(1);
  await world.restore();
  await world.rpc('evm_setAutomine', false);
  await world.rpc(SEND, world.proxy.sent[0]);
  expect((await world.send()).error).toMatch(/nonce 0 is not in the ledger, and not mined yet/);
});

test("a lost ledger's transfer that is mined during the run stops it", async () => {
  const world = await createWorld();
  await world.leavePending(1, { skipNodes: '1,2' });
  await world.restore();
  world.proxy.meddle = onCall(SEND, 1, () => world.broadcast(world.proxy.sent[0]));
  const { error } = await world.send();
  expect(error).toMatch(ALREADY_MADE);
  await world.follow(error);
  await world.pay();
  await world.expectPaidOnce();
});

test("an old ledger's pending transfer is not sent again once another ledger has paid its node", async () => {
  const world = await createWorld();
  await world.leavePending(2);
  const old = await world.backUp();
  await world.reorganise(1);
  await world.restore();
  await world.pay({ skipNodes: '1,3' });
  await world.restore(old);
  const { error } = await world.send({ days: '31-60', skipNodes: '1,3' });
  expect(error).toMatch(/payouts record --days 1-30/);
  await world.follow(error);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
});

test('an endpoint that gives too low a nonce cannot hide a payment', async () => {
  const world = await createWorld();
  await world.pay({ skipNodes: '1' });
  await world.restore();
  world.proxy.meddle = ({ params }) => (params[1] === 'pending' ? { result: '0x0' } : undefined);
  expect((await world.send()).error).toMatch(ALREADY_MADE);
  expect(await world.balances()).toEqual([0n, WEI[1], WEI[2]]);
});

test('nor can one that answers for its head whatever block is asked for', async () => {
  const world = await createWorld();
  await world.rpc('anvil_mine', 1);
  await world.closeWindow();
  await world.pay();
  await world.restore();
  world.proxy.meddle = ({ method }) => (method === 'eth_getTransactionCount' ? { result: '0x3' } : undefined);
  expect((await world.send()).error).toMatch(ALREADY_MADE);
});

test("an earlier window's payment is not taken for this one when it signs to the same bytes", async () => {
  const world = await createWorld(['--hardfork', 'berlin']);
  await world.pay();
  await world.restore();
  await world.closeWindow({ day_start: 31, day_end: 60 });
  world.proxy.meddle = ({ params }) => (params[1] === 'pending' ? { result: '0x0' } : undefined);
  expect((await world.send({ days: undefined })).error).toContain('endpoint is up to date');
  expect(await world.states()).toEqual([]);
});

test('a lost ledger and a forgotten --token do not pay the window again in another token', async () => {
  const world = await createWorld();
  await useToken(world);
  await world.pay();
  await world.restore();
  delete world.env.PAYOUT_TOKEN;
  await world.follow((await world.send()).error);
  expect(await world.pay({ token: 'native' })).toContain('Nothing is left to pay');
  expect(await world.balances()).toEqual([0n, 0n, 0n]);
});
