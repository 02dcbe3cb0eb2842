import { expect, test } from 'vitest';
import fc from 'fast-check';
import { UserError } from '../../src/support/errors.js';
import { UNITS, useToken } from './contracts.js';
import { DROP, refusal, SEND } from './proxy.js';
import { createWorld, WEI } from './world.js';

const SEEDS = Array.from({ length: Number(process.env.PAYOUT_SEEDS ?? 2) }, (_, i) => i + 1);
const CASES = SEEDS.flatMap(
  (seed) =>
    [
      ["the chain's own token", seed],
      ['an ERC-20 token', seed],
    ] as const,
);

test.each(CASES)(
  'a storm of faults and wrong ledgers pays no one twice in %s, and a calm run then finishes (seed %i)',
  async (kind, seed) => {
    const world = await createWorld();
    const token = kind === 'an ERC-20 token' ? await useToken(world) : undefined;
    const [balances, due] = token ? [token.balances, UNITS] : [world.balances, WEI];
    const start = Number(await world.rpc('eth_blockNumber'));
    if (seed % 2 === 0) await world.closeWindow();
    const dice = fc.sample(fc.noBias(fc.nat(99)), { seed: token ? -seed : seed, numRuns: 5000 });
    const roll = () => dice.pop() ?? 99;
    const reorganise = async () => {
      const height = Number(await world.rpc('eth_blockNumber')) - start;
      if (height > 0) await world.reorganise(1 + (roll() % height));
    };
    const backups = [await world.backUp()];
    let spare = backups[0];
    const mishaps = [
      () => world.restore(),
      () => world.restore(backups[roll() % backups.length]),
      async () => {
        const current = await world.backUp();
        await world.restore(spare);
        spare = current;
      },
    ];

    for (let run = 0; run < 9; run++) {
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
      // Skipping a node changes which nonce each of the others gets.
      const skipNodes = roll() < 40 ? String(1 + (roll() % 3)) : undefined;
      const { error } = await world.send({ receiptTimeout: '1', skipNodes }, controller.signal);
      if (roll() < 70) await world.follow(error);
      for (const [i, balance] of (await balances()).entries()) expect([0n, due[i]]).toContain(balance);
      backups.push(await world.backUp());
      if (roll() < 40) await reorganise();
      if (roll() < 30) await world.sendByHand();
      if (run % 3 !== 0) await mishaps[(run + Math.floor(run / 3)) % 3]();
    }
    world.proxy.meddle = undefined;
    for (const { error } of await world.follow((await world.send()).error)) expect(error).toBeUndefined();
    await world.pay();
    expect(await balances()).toEqual(due);
    expect((await world.states()).filter((state) => state.endsWith('CONFIRMED'))).toHaveLength(3);
  },
);
