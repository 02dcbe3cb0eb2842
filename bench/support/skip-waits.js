// Loaded before loomdex, so that a day at the head passes in a minute. In place of each long wait, the endpoint's
// chain and this process's clocks move on by that much. Once the chain has no more to show, it says so and really waits.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';
import { rpc } from './client.js';

const LONG_MS = 10_000;
const url = process.env.LOOMDEX_RPC_URL;
const [sleep, now, date] = [timers.setTimeout, performance.now.bind(performance), Date.now];
let skipped = 0;

performance.now = () => now() + skipped;
Date.now = () => date() + skipped;
let [startedAt, passed] = [undefined, 0];
timers.setTimeout = async (ms, ...rest) => {
  if (ms < LONG_MS) return sleep(ms, ...rest);
  if (startedAt === undefined) {
    startedAt = performance.now();
    await rpc(url, 'bench_takeCalls');
  }
  const elapsed = performance.now() + ms - startedAt;
  const secondsLeft = await rpc(url, 'bench_wait', (elapsed - passed) / 1000);
  passed = elapsed;
  if (secondsLeft >= 0) return void (skipped += ms);
  console.log('The time has passed');
  return sleep(ms, ...rest);
};
syncBuiltinESMExports();
