import { toQuantity, Transaction } from 'ethers';
import { expect, test } from 'vitest';
import { onCall, refusal, SEND } from './proxy.js';
import { ALL_CONFIRMED, createWorld, OWNERS, REVERTS, WEI, type World, WRITES_STORAGE } from './world.js';

const sentBy = ({ proxy }: World) => [...new Set(proxy.sent)].map((bytes) => Transaction.from(bytes));

test('gas is estimated for each recipient, with a margin', async () => {
  const world = await createWorld();
  await world.rpc('anvil_setCode', OWNERS[1], WRITES_STORAGE);
  await world.pay();
  await world.expectPaidOnce();
  const [plain, contract] = sentBy(world);
  expect(plain.gasLimit).toBe(27_300n);
  expect(contract.gasLimit).toBeGreaterThan(55_000n);
});

test('a recipient whose estimate reverts stops the run there, and --skip-nodes gets past it', async () => {
  const world = await createWorld();
  await world.rpc('anvil_setCode', OWNERS[1], REVERTS);
  expect(await world.send({ dryRun: true, skipNodes: '3' })).toEqual({
    error: expect.stringMatching(/^A real run would stop at node 2: .* --skip-nodes 3,2\.$/),
    output: expect.stringContaining('STOP: its transfer would revert'),
  });
  const { error, output } = await world.send();
  expect(error).toMatch(/^Stopped at node 2: its transfer would revert .* --skip-nodes 2/);
  expect(output).toMatch(/Paid now +1234.56 tokens to node 1\n[^]*Left +300.1 tokens to nodes 2, 3/);
  expect(await world.balances()).toEqual([WEI[0], 0n, 0n]);

  await world.pay({ skipNodes: '2' });
  expect(await world.balances()).toEqual([WEI[0], 0n, WEI[2]]);
  await world.rpc('anvil_setCode', OWNERS[1], '0x');
  await world.pay();
  await world.expectPaidOnce();
});

test('a transfer that reverts on the chain is recorded with status 0, and paid by a later run', async () => {
  const world = await createWorld();
  await world.rpc('anvil_setCode', OWNERS[1], REVERTS);
  const { error, output } = await world.send({ gasLimit: '50000' });
  expect(error).toMatch(/^Stopped at node 2: its transfer reverted/);
  expect(output).toMatch(/Left +300.1 tokens to nodes 2, 3/);
  expect(sentBy(world).map(({ gasLimit }) => gasLimit)).toEqual([50_000n, 50_000n]);
  expect(await world.states()).toEqual(['1 CONFIRMED', '2 REVERTED']);
  expect(await world.balances()).toEqual([WEI[0], 0n, 0n]);

  await world.rpc('anvil_setCode', OWNERS[1], '0x');
  await world.pay();
  await world.expectPaidOnce();
  expect(world.log().map(({ status }) => status)).toEqual([1, 0, 1, 1]);
});

test('a revert that the sequencer refuses to mine stays pending until it is cancelled', async () => {
  const world = await createWorld();
  world.proxy.meddle = ({ method, params }) =>
    method === SEND && Transaction.from(params[0] as string).to === OWNERS[1]
      ? refusal('execution reverted')
      : undefined;
  expect((await world.send()).error).toMatch(/refused the transfer to node 2.* --skip-nodes 2 cancels it/);
  await world.pay({ skipNodes: '2' });
  expect(await world.states()).toEqual(['1 CONFIRMED', '2 DISPLACED', '3 CONFIRMED']);
  expect(await world.balances()).toEqual([WEI[0], 0n, WEI[2]]);
});

async function raiseFees({ rpc }: World) {
  await rpc('anvil_setNextBlockBaseFeePerGas', toQuantity(10n ** 11n));
  await rpc('evm_mine');
}

test('stored bytes whose fee cap is too low now are replaced at the same nonce', async () => {
  const world = await createWorld();
  await world.leavePending(2);
  await raiseFees(world);
  expect(await world.pay()).toContain('Replace, at the same nonce');
  expect(sentBy(world).map(({ nonce }) => nonce)).toEqual([0, 1, 1, 2]);
  expect(await world.states()).toEqual(ALL_CONFIRMED);
  await world.expectPaidOnce();
});

test('the first attempt is still found if it is mined in place of its replacement', async () => {
  const world = await createWorld();
  await world.leavePending(1, { gasLimit: '21000' });
  const [first] = world.proxy.sent;
  world.proxy.meddle = onCall(SEND, 1, () => world.broadcast(first));
  await world.pay({ gasLimit: '30000' });
  const [entry] = await world.entries();
  expect(entry.attempts).toHaveLength(2);
  expect(entry.transactionHash).toBe(Transaction.from(first).hash);
  await world.expectPaidOnce();
});

test('gas that the sequencer refuses is estimated afresh by the next run', async () => {
  const world = await createWorld();
  world.proxy.meddle = ({ method, params }) =>
    method === SEND && Transaction.from(params[0] as string).gasLimit < 25_000n
      ? refusal('intrinsic gas too low')
      : undefined;
  expect((await world.send({ gasLimit: '21000' })).error).toContain('intrinsic gas too low');
  await world.pay();
  expect(await world.states()).toEqual(ALL_CONFIRMED);
  await world.expectPaidOnce();
});

test('fees that rise past the approved budget stop the run before it signs', async () => {
  const world = await createWorld();
  world.proxy.meddle = onCall('eth_estimateGas', 3, () => raiseFees(world));
  expect((await world.send()).error).toMatch(/^Fees have risen/);
  expect(await world.states()).toEqual([]);
});

test('a chain with no base fee gets legacy transactions', async () => {
  const world = await createWorld(['--hardfork', 'berlin']);
  await world.pay();
  expect(sentBy(world).map(({ type }) => type)).toEqual([0, 0, 0]);
  await world.expectPaidOnce();
});
