import { expect, test } from 'vitest';
import fc from 'fast-check';
import { UserError } from '../../src/support/errors.js';
import { DROP, refusal, SEND } from './proxy.js';
import { createWorld, WEI } from './world.js';

const SEEDS = Array.from({ length: Number(process.env.PAYOUT_SEEDS ?? 2) }, (_, i) => i + 1);

test.each(SEEDS)('a storm of faults never overpays, and a calm run then finishes (seed %i)', async (seed) => {
  const world = await createWorld();
  const dice = fc.sample(fc.noBias(fc.nat(99)), { seed, numRuns: 2000 });
  const roll = () => dice.pop() ?? 99;
  const reorganise = async () => {
    const height = Number(await world.rpc('eth_blockNumber'));
    if (height > 0) await world.reorganise(1 + (roll() % height));
  };

  for (let run = 0; run < 6; run++) {
    const controller = new AbortController();
    const interrupt = () => (controller.abort(new UserError('Interrupted')), DROP);
    world.proxy.meddle = async ({ method }, forward) => {
      const luck = roll();
      if (method === 'eth_getTransactionReceipt' && luck < 30) return { result: null };
      if (method === 'eth_getTransactionCount' && luck < 15) return { result: '0x0' };
      if (method !== SEND) return undefined;
      if (luck < 15) return interrupt();
      if (luck < 30) return forward().then(interrupt);
      if (luck < 40) return forward().then(() => refusal('nonce too low'));
      if (luck < 50) return forward().then(() => refusal('intrinsic gas too low'));
      return void (luck < 70 && (await world.sendByHand()));
    };
    await world.send({ receiptTimeout: '1', skipNodes: roll() < 20 ? '2' : undefined }, controller.signal);
    for (const [i, balance] of (await world.balances()).entries()) expect([0n, WEI[i]]).toContain(balance);
    if (roll() < 50) await reorganise();
    if (roll() < 30) await world.sendByHand();
  }
  world.proxy.meddle = undefined;
  await world.pay();
  expect(await world.balances()).toEqual(WEI);
  expect((await world.states()).filter((state) => state.endsWith('CONFIRMED'))).toHaveLength(3);
});
