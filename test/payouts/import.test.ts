import { readFileSync, writeFileSync } from 'node:fs';
import { id } from 'ethers';
import { expect, test } from 'vitest';
import { ALL_CONFIRMED, createWorld, OWNERS, REVERTS, WEI, type World } from './world.js';

/** Pays a node as the Python script does, and gives the line that it would write. */
async function oldPayment(world: World, node: number, changes: object = {}) {
  const [owner, wei] = [OWNERS[node - 1], WEI[node - 1]];
  const hash = await world.sendByHand(owner, wei, { gas: '0xc350', gasPrice: '0x77359400' });
  const line = {
    id: node,
    owner,
    amount_wei: String(wei),
    tx_hash: hash,
    block_number: 1,
    status: 1,
    chain_id: 31337,
    timestamp: 1,
  };
  return `${JSON.stringify({ ...line, ...changes }).replace(/[:,]/g, '$& ')}\n`;
}

const importLog = (world: World, flags = {}) =>
  world.run('import', { days: '1-30', ...flags }, [world.receiptsFile]);

test('an old log stops a payout until it is imported, which can be done twice', async () => {
  const world = await createWorld();
  const text = `${await oldPayment(world, 1)}\n${await oldPayment(world, 2)}`;
  writeFileSync(world.receiptsFile, Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
  for (const dryRun of [true, false])
    expect((await world.send({ dryRun })).error).toContain('loomdex payouts import');
  expect((await importLog(world)).output).toContain('Imported 2; 0 already');
  expect((await importLog(world)).output).toContain('Imported 0; 2 already');
  expect((await importLog(world, { days: '31-60' })).error).toContain(
    'already has these payments, for days 1-30',
  );
  await world.pay();
  expect(world.logText().startsWith(text.replaceAll('\n', '\r\n'))).toBe(true);
  await world.expectPaidOnce();
});

test('lines that the chain contradicts are named, and nothing is imported', async () => {
  const world = await createWorld();
  const good = await oldPayment(world, 1);
  const lines = [good, good.replace('"id": 1', '"id": 9')];
  for (const changes of [
    { owner: OWNERS[0] },
    { amount_wei: '1' },
    { status: 0 },
    { tx_hash: id('') },
    { chain_id: 1 },
  ]) {
    lines.push(await oldPayment(world, 2, changes));
  }
  writeFileSync(world.receiptsFile, lines.join(''));
  expect((await importLog(world)).error).toMatch(
    /line 2: .*already recorded.*\n.*line 3: its recipient.*\n.*line 4: its amount.*\n.*line 5: its status.*\n.*line 6: .*no mined.*\n.*line 7: it is of chain 1,/,
  );
  expect(await world.states()).toEqual([]);

  writeFileSync(world.receiptsFile, `{"id": 1, "ow\n${good}`);
  expect((await importLog(world)).error).toContain('line 1: it is not valid JSON');
  expect((await world.send()).error).toContain('line 1: it is not valid JSON');
});

test('a line with status 0 is kept as failed, and its node is still paid', async () => {
  const world = await createWorld();
  await world.rpc('anvil_setCode', OWNERS[0], REVERTS);
  writeFileSync(world.receiptsFile, await oldPayment(world, 1, { status: 0 }));
  await world.rpc('anvil_setCode', OWNERS[0], '0x');
  await importLog(world);
  await world.pay();
  expect(await world.states()).toEqual(['1 REVERTED', ...ALL_CONFIRMED]);
  await world.expectPaidOnce();
});

test.each(['"block_number"', '"amount_wei"'])(
  'a last line cut before %s is completed from the chain',
  async (key) => {
    const world = await createWorld();
    const [first, second] = [await oldPayment(world, 1), await oldPayment(world, 2)];
    const cut = second.slice(0, second.indexOf(key));
    writeFileSync(world.receiptsFile, first);
    await importLog(world);
    writeFileSync(world.receiptsFile, first + cut);
    expect((await world.send()).error).toContain('loomdex payouts import');
    expect((await importLog(world)).output).toContain('Imported 1; 1 already');
    expect((await importLog(world)).output).toContain('Imported 0; 2 already');
    await world.pay();
    await world.expectPaidOnce();
  },
);

test('a cut line that may stand for a payment stops a payout until it is written in full', async () => {
  const world = await createWorld();
  const [first, second] = [await oldPayment(world, 1), await oldPayment(world, 2)];
  // The second is also how the line before it starts.
  for (const cut of ['{"id": 2, "ow', '{"id": ']) {
    writeFileSync(world.receiptsFile, first + cut);
    expect(await importLog(world)).toMatchObject({
      error: undefined,
      output: expect.stringMatching(/Line 2 .* is cut short/),
    });
    for (const dryRun of [true, false])
      expect((await world.send({ dryRun })).error).toMatch(/^Line 2 .* write the line in full/);
    expect([world.proxy.sent, world.logText()]).toEqual([[], first + cut]);
  }
  writeFileSync(world.receiptsFile, first + second);
  await importLog(world);
  await world.pay();
  await world.expectPaidOnce();
});

test("a cut line is not taken for the same node's line of an earlier window", async () => {
  const world = await createWorld();
  await world.pay();
  const [earlier, line] = [world.logText(), await oldPayment(world, 1)];
  const cut = line.slice(0, line.indexOf('"tx_hash"'));
  writeFileSync(world.receiptsFile, cut);
  expect((await world.send({ days: '31-60' })).error).toMatch(/^Line 1 .* is cut short/);
  writeFileSync(world.receiptsFile, earlier + cut);
  expect((await world.send({ days: '31-60' })).error).toContain('the ledger does not know (1, from line 4)');

  await importLog(world, { days: '31-60' });
  await world.pay({ days: '61-90', skipNodes: '1,2,3' });
  expect(world.log()[3].tx_hash).toBe(JSON.parse(line).tx_hash);
});

test('a cut line is left out if neither its sender nor the paying key has sent anything since', async () => {
  const world = await createWorld();
  const cut = `{"id": 2, "owner": "${OWNERS[1]}`;
  writeFileSync(world.receiptsFile, (await oldPayment(world, 1)) + cut);
  await importLog(world);
  const other = world.anvil.accounts[1].address;
  await world.pay({ dryRun: true, sender: other });
  await world.sendByHand(other, 1n, { from: other });
  expect((await world.send({ dryRun: true, sender: other })).error).toContain('is cut short');
  expect(await world.pay()).toMatch(/Warning: Line 2 .* sent nothing since/);
  await world.expectPaidOnce();
  expect(readFileSync(`${world.receiptsFile}.cut`, 'utf8')).toBe(`${cut}\n`);
});

test('a log of two windows is imported a window at a time', async () => {
  const world = await createWorld();
  writeFileSync(
    world.receiptsFile,
    (await oldPayment(world, 1)) + (await oldPayment(world, 2)) + (await oldPayment(world, 1)),
  );
  expect((await importLog(world)).error).toMatch(/line 3: node 1 is already paid .* --lines/);
  await importLog(world, { lines: '1-2' });
  expect((await importLog(world, { days: '20-40' })).error).toContain('overlap days 1-30');
  expect((await importLog(world, { days: '31-60' })).output).toContain('Imported 1; 2 already');
  await world.pay({ days: '31-60' });
  expect(await world.balances()).toEqual([2n * WEI[0], 2n * WEI[1], WEI[2]]);
});

test('a node that the old script really paid twice is recorded with --allow-repeats', async () => {
  const world = await createWorld();
  writeFileSync(world.receiptsFile, (await oldPayment(world, 1)) + (await oldPayment(world, 1)));
  expect((await importLog(world, { allowRepeats: true })).output).toContain('CONFIRMED, repeat');
  await world.pay();
  expect(await world.balances()).toEqual([2n * WEI[0], WEI[1], WEI[2]]);
});

test('a pending transfer is cancelled once an import shows that its node was paid from another account', async () => {
  const world = await createWorld();
  await world.leavePending(1);
  const hash = await world.sendByHand(OWNERS[0], WEI[0], { from: world.anvil.accounts[1].address });
  const line = {
    id: 1,
    owner: OWNERS[0],
    amount_wei: String(WEI[0]),
    tx_hash: hash,
    status: 1,
    chain_id: 31337,
  };
  writeFileSync(world.receiptsFile, JSON.stringify(line));
  await importLog(world);
  await world.pay();
  expect(await world.states()).toEqual(['1 DISPLACED', ...ALL_CONFIRMED]);
  await world.expectPaidOnce();
});

test('an imported transfer that is reorganised away is signed again at its own nonce', async () => {
  const world = await createWorld();
  writeFileSync(world.receiptsFile, await oldPayment(world, 1));
  await importLog(world);
  await world.reorganise(1);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
  expect((await world.entries())[0]).toMatchObject({ nonce: 0, status: 'CONFIRMED', attempts: [{}, {}] });
});

test("loomdex's own log rebuilds a ledger that was lost", async () => {
  const world = await createWorld();
  await world.pay({ skipNodes: '3' });
  const empty = await createWorld();
  Object.assign(world.env, empty.database.env);
  expect((await world.send()).error).toContain('loomdex payouts import');
  await importLog(world);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
});

test('days that an import got wrong are warned of by the plan, and can be corrected, also for a cut line', async () => {
  const world = await createWorld();
  writeFileSync(world.receiptsFile, (await oldPayment(world, 1)) + (await oldPayment(world, 2)).slice(0, -9));
  await importLog(world, { days: '31-60' });
  expect(await world.pay({ dryRun: true })).toMatch(/Warning: Every payment for days 31-60 is in this file/);
  expect((await importLog(world)).error).toContain('--correct-days');
  expect((await importLog(world, { correctDays: true, lines: '1', days: '1-31' })).error).toContain(
    'overlap',
  );
  expect((await importLog(world, { correctDays: true })).output).toContain('Corrected the days of 2');
  expect(await world.pay()).not.toContain('Warning');
  await world.expectPaidOnce();
});

test('--correct-days neither merges two windows nor moves what loomdex sent', async () => {
  const world = await createWorld();
  writeFileSync(world.receiptsFile, (await oldPayment(world, 1)) + (await oldPayment(world, 1)));
  await importLog(world, { lines: '1' });
  await importLog(world, { days: '31-60' });
  await world.pay();
  const before = await world.entries();
  const correct = (flags: object) => importLog(world, { correctDays: true, days: '61-90', ...flags });
  expect((await correct({})).error).toMatch(/node 1 is already paid .* --lines/);
  expect((await correct({ lines: '3-4' })).error).toContain('already has these payments, for days 1-30');
  expect(await world.entries()).toEqual(before);
});

test('a payment and its repeat that are both reorganised away are made once', async () => {
  const world = await createWorld();
  writeFileSync(world.receiptsFile, (await oldPayment(world, 1)) + (await oldPayment(world, 1)));
  await importLog(world, { allowRepeats: true });
  await world.reorganise(2);
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
});

test('a rebuilt ledger can sign the very bytes that it imported', async () => {
  // With a fixed gas price, as on a quiet Nitro chain, one transfer always signs to the same bytes.
  const world = await createWorld(['--hardfork', 'berlin']);
  await world.pay();
  const empty = await createWorld();
  Object.assign(world.env, empty.database.env);
  await importLog(world);
  await world.reorganise(1);
  await world.pay();
  expect(world.proxy.sent.at(-1)).toBe(world.proxy.sent[2]);
  expect(await world.balances()).toEqual(WEI);
});
