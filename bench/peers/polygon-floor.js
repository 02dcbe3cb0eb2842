// The floor for Polygon: on every core, it fetches checkpoints and recovers their signers. It stores nothing.
// Usage: node polygon-floor.js URL TO
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { post, rpc } from '../support/client.js';

const ROOT_CHAIN = '0x86e4dc95c7fbdbf52e33d563bbdb00823894c287';
const NEW_HEADER_BLOCK = '0xba5de06d22af2685c6c7765f60067f7d2b08c2d29f53cdf14d67f6d1c9bfb527';
const RANGE = 10_000;
const hex = (number) => `0x${number.toString(16)}`;

if (isMainThread) {
  const [url, to] = [process.argv[2], Number(process.argv[3])];
  const next = new Int32Array(new SharedArrayBuffer(4));
  const threads = Array.from(
    { length: availableParallelism() },
    () => new Worker(new URL(import.meta.url), { workerData: { url, to, next } }),
  );
  const counts = (await Promise.all(threads.map((thread) => once(thread, 'message')))).flat();
  const sum = (name) => counts.reduce((total, count) => total + count[name], 0);
  console.log(JSON.stringify({ checkpoints: sum('checkpoints'), signatures: sum('signatures') }));
  process.exit();
} else {
  const { signersOf } = await import('./signers.js');
  const { url, to, next } = workerData;
  const counts = { checkpoints: 0, signatures: 0 };
  async function work() {
    for (let from; (from = 1 + RANGE * Atomics.add(next, 0, 1)) <= to;) {
      const blocks = { fromBlock: hex(from), toBlock: hex(Math.min(to, from + RANGE - 1)) };
      const logs = await rpc(url, 'eth_getLogs', {
        ...blocks,
        address: ROOT_CHAIN,
        topics: [NEW_HEADER_BLOCK],
      });
      if (logs.length === 0) continue;
      const calls = logs.map((log, id) => ({
        jsonrpc: '2.0',
        id,
        method: 'eth_getTransactionByHash',
        params: [log.transactionHash],
      }));
      for (const { result } of JSON.parse(await post(url, calls)))
        counts.signatures += signersOf(result.input).length;
      counts.checkpoints += logs.length;
    }
  }
  // One range is fetched while another is recovered.
  await Promise.all([work(), work()]);
  parentPort.postMessage(counts);
}
