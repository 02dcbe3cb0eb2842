import { expect, test } from 'vitest';
import { UNITS, useToken } from './contracts.js';
import { onCall, SEND, withoutHistory } from './proxy.js';
import { ALL_CONFIRMED, createWorld, OWNERS, ROWS } from './world.js';

test.each(['honest', 'returns nothing', 'logs nothing'] as const)(
  'a token that delivers is paid in its own decimals, once (%s)',
  async (habit) => {
    const world = await createWorld();
    const token = await useToken(world, habit);
    expect(await world.pay()).toMatch(
      /Token +0x\w+ \(6 decimals\)[^]*Balance +10000 tokens[^]*Total +1534.66 tokens/,
    );
    await world.restore();
    await world.follow((await world.send()).error);
    expect(await world.pay()).toContain('Nothing is left to pay');
    expect([await token.balances(), await world.balances()]).toEqual([UNITS, [0n, 0n, 0n]]);
  },
);

test('a token that moves nothing leaves its node due', async () => {
  const world = await createWorld();
  const token = await useToken(world, 'returns false');
  expect((await world.send()).error).toMatch(/node 1: the token would refuse .* returning false/);
  expect(world.proxy.sent).toEqual([]);
  await token.behave('honest');
  world.proxy.meddle = onCall(SEND, 1, async () => void (await token.behave('returns false')));
  expect((await world.send()).error).toMatch(/node 1: its transfer moved no tokens/);
  await token.behave('does nothing');
  expect((await world.send({ gasLimit: '90000' })).error).toMatch(/node 1: its transfer moved no tokens/);
  await token.behave('honest');
  await world.pay();
  expect(await world.states()).toEqual(['1 NO_TRANSFER', '1 NO_TRANSFER', ...ALL_CONFIRMED]);
  expect(await token.balances()).toEqual(UNITS);
});

test.each([
  ['takes a fee', '1222.2144'],
  ['hides a fee', '1222.2144'],
  ['takes a fee from the recipient', '1222.2144'],
  ['only logs', '0'],
] as const)('a token that %s neither passes as paid nor is sent again', async (habit, got) => {
  const world = await createWorld();
  await useToken(world, habit);
  const shortfall = `node 1: it got only ${got} tokens of 1234.56 tokens`;
  expect((await world.send()).error).toContain(shortfall);
  expect((await world.send()).error).toContain(shortfall);
  expect((await world.send({ days: '20-40' })).error).toContain('overlap days 1-30');
  expect(await world.states()).toEqual(['1 SHORT']);
  expect(world.log()).toMatchObject([{ status: 0, received_wei: expect.any(String) }]);
  expect(world.proxy.sent).toHaveLength(1);
});

test('a short payment survives the loss of the ledger, and is finished by recording the rest', async () => {
  const world = await createWorld();
  const token = await useToken(world, 'takes a fee');
  await world.send();
  const { log } = await world.backUp();
  await world.restore({ tables: [], log });
  expect((await world.send()).error).toContain('payouts import');
  await world.run('import', {}, [world.receiptsFile]);
  expect(await world.states()).toEqual(['1 SHORT']);
  await world.restore();
  const [{ error }] = await world.follow((await world.send()).error);
  expect(error).toMatch(/^Node 1 is not paid in full: .* Pay the other 12.3456 tokens/);

  await token.behave('honest');
  const rest = await token.send('transfer', [OWNERS[0], 12_345_600n], { from: world.payer.address });
  expect((await world.record(rest)).error).toBeUndefined();
  expect(await world.pay()).not.toContain('differs from the file');
  expect(await token.balances()).toEqual(UNITS);
});

test('with no old state, a transfer that the token did not log is neither paid nor failed', async () => {
  const world = await createWorld();
  const token = await useToken(world, 'logs nothing');
  world.proxy.meddle = withoutHistory(world.anvil.url);
  expect((await world.send()).error).toMatch(/logged no transfer .* archive node/);
  expect(await world.states()).toEqual(['1 PENDING']);
  world.proxy.meddle = undefined;
  await world.pay();
  expect(await token.balances()).toEqual(UNITS);
});

test('a wrong token, too fine an amount, a short balance and a forgotten --token stop the run', async () => {
  const world = await createWorld();
  await useToken(world);
  expect((await world.send({ token: OWNERS[0] })).error).toContain('is not an ERC-20 token');
  world.writeRewards([{ ...ROWS[0], totalRewards: '0.0000001' }]);
  expect((await world.send()).error).toContain('at most 6 decimals');
  world.writeRewards([{ ...ROWS[0], totalRewards: 10_001 }]);
  expect((await world.send()).error).toMatch(/short by 1 tokens: it has 10000 tokens of the token 0x/);
  world.writeRewards(ROWS);
  await world.pay({ skipNodes: '2,3' });
  delete world.env.PAYOUT_TOKEN;
  expect((await world.send()).error).toMatch(/last payment was in the token .* --token native/);
  expect(world.proxy.sent).toHaveLength(1);
});

test('a pending transfer is cancelled once its node turns out to have been paid in part', async () => {
  const world = await createWorld();
  await world.leavePending(1);
  const part = await world.sendByHand(OWNERS[0], 5n, { from: world.anvil.accounts[1].address });
  await world.record(part, { allowDifference: true });
  expect((await world.send()).error).toContain('node 1: it got only');
  expect([await world.states(), await world.balances()]).toEqual([
    ['1 DISPLACED', '1 SHORT'],
    [5n, 0n, 0n],
  ]);
});
