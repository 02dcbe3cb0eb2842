import { expect, test } from 'vitest';
import { onCall, refusal, SEND } from './proxy.js';
import { ALL_CONFIRMED, createWorld, OWNERS, WEI } from './world.js';

test('transfers that were reorganised away are sent again as the same bytes', async () => {
  const world = await createWorld();
  await world.pay();
  await world.reorganise(2);
  expect(await world.balances()).toEqual([WEI[0], 0n, 0n]);
  expect(await world.pay()).toMatch(/Paid now +300.1 tokens to nodes 2, 3/);
  await world.expectPaidOnce();
  expect(new Set(world.proxy.sent).size).toBe(3);
});

test('so are those of an earlier window, when the chain has become shorter', async () => {
  const world = await createWorld();
  const snapshot = await world.rpc('evm_snapshot');
  await world.pay();
  await world.rpc('evm_revert', snapshot);
  await world.pay({ days: '31-60' });
  expect(await world.balances()).toEqual(WEI.map((wei) => 2n * wei));
  expect(new Set(world.proxy.sent).size).toBe(6);
});

test('a receipt from the abandoned branch is not believed', async () => {
  const world = await createWorld();
  await world.pay();
  const hash = world.log()[2].tx_hash;
  const stale = await world.rpc('eth_getTransactionReceipt', hash);
  await world.reorganise(1);
  world.proxy.meddle = ({ params }) =>
    params[0] === hash && world.proxy.sent.length === 3 ? { result: stale } : undefined;
  await world.pay();
  await world.expectPaidOnce();
});

test('a reorganisation during the run is mended in that run', async () => {
  const world = await createWorld();
  let isDone = false;
  world.proxy.meddle = async ({ params }) => {
    if (isDone || params[1] !== 'pending' || world.proxy.sent.length < 2) return;
    isDone = true;
    await world.reorganise(2);
  };
  await world.pay();
  expect(isDone).toBe(true);
  await world.expectPaidOnce();
});

test("a gap that another wallet's lost transaction leaves below the transfers is filled", async () => {
  const world = await createWorld();
  await world.sendByHand();
  await world.pay();
  await world.reorganise(4);
  expect(await world.pay()).toContain('Use nonce 0 on an empty transfer');
  await world.expectPaidOnce();
});

/** Node 2's first transfer lost its nonce and got a successor. Then the chain dropped the taker and all after it. */
async function afterTakerWasDropped() {
  const world = await createWorld();
  world.proxy.meddle = onCall(SEND, 2, async () => void (await world.sendByHand()));
  await world.pay();
  const [, old, successor] = new Set(world.proxy.sent);
  await world.reorganise(3);
  world.proxy.sent.length = 0;
  return { world, old, successor };
}

test('a displaced transfer whose nonce is free again is cancelled before its successor is sent', async () => {
  const { world, old } = await afterTakerWasDropped();
  await world.pay();
  expect(world.proxy.sent).not.toContain(old);
  await world.expectPaidOnce();
  await expect(world.rpc(SEND, old)).rejects.toThrow(/nonce too low/);
});

test('if the displaced transfer was mined after all, its successor is cancelled', async () => {
  const { world, old, successor } = await afterTakerWasDropped();
  await world.broadcast(old);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
  expect(await world.states()).toEqual(['1 CONFIRMED', '2 CONFIRMED', '2 DISPLACED', '3 CONFIRMED']);
  await expect(world.rpc(SEND, successor)).rejects.toThrow(/nonce too low/);
});

test('if someone else got both mined, the ledger keeps both and says so', async () => {
  const { world, old, successor } = await afterTakerWasDropped();
  await world.broadcast(old);
  await world.broadcast(successor);
  expect(await world.pay()).toContain('A node was paid twice');
  expect((await world.entries()).map(({ isRepeat }) => isRepeat)).toEqual([false, false, true, false]);
});

test('a transfer is checked until it is finalized, and for ever where there is no such tag', async () => {
  const world = await createWorld(['--slots-in-an-epoch', '2']);
  const finals = async () => (await world.entries()).map(({ isFinal }) => isFinal);
  await world.pay();
  await world.rpc('anvil_mine', 3);
  world.proxy.meddle = ({ params }) =>
    params[0] === 'finalized' ? refusal('finalized block not found') : undefined;
  await world.pay();
  expect(await finals()).toEqual([false, false, false]);
  world.proxy.meddle = undefined;
  await world.pay();
  expect(await finals()).toEqual([true, true, false]);
  expect(await world.states()).toEqual(ALL_CONFIRMED);
});

test("another program's transfer that was reorganised away is made again at its nonce", async () => {
  const world = await createWorld();
  await world.leavePending(3);
  await world.sendByHand(OWNERS[2], WEI[2]);
  await world.pay();
  await world.reorganise(1);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
  expect(await world.states()).toEqual(ALL_CONFIRMED);
});
