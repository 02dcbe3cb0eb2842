// The fetch-only floor: the same logs and senders as the peers, parsed and discarded.
// Usage: node powerloom-floor.js URL FROM TO      Tuning: METHOD, BATCH, IN_FLIGHT
import { Agent, request } from 'node:http';

const [url, from, to] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const { METHOD = 'eth_getTransactionByHash', BATCH = 250, IN_FLIGHT = 16 } = process.env;
const RANGE = 20_000;
const MARKET = '0x26c44e5cceb7fe69cffc933838cf40286b2dc01a';
const ASSIGNER = '0xa8e91b4dca2f8b3caab45ee50b6076200d0f97ae';
const PROTOCOL = '0x1d0e010ff11b781ca1de34bd25a0037203e25e2a';
const DAY_STARTED = '0xf391963fbbcec4cbb1f4a6c915c531364db26c103d31434223c3bddb703c94fe';
const ASSIGNED = '0x70b2b606d43f8ee9be128a33fe6c3c9d86a289295f63208ce59ed16ae50c8100';
const RELEASED = '0xf7d2257d4a1c445138ab52bd3c22425bfed29da81d0173961c697dc14fcba60c';
const SUBMITTED = '0xcbd08c0021940d15cc732c670afbb27d5170795ee3a4ba0e47368452fae58c5d';
const COMPLETED = '0x5ed90e6a0e12831302fecf13a2cc6f7e9439fed821340d0bddc4ae305dbf9c30';
const FILTERS = [
  { address: MARKET, topics: [DAY_STARTED] },
  {
    address: [ASSIGNER, PROTOCOL],
    topics: [[ASSIGNED, RELEASED, SUBMITTED, COMPLETED], '0x' + MARKET.slice(2).padStart(64, '0')],
  },
];

const agent = new Agent({ keepAlive: true, maxSockets: Number(IN_FLIGHT) });
const hex = (n) => '0x' + n.toString(16);
const call = (method, param, id = 0) => ({ jsonrpc: '2.0', id, method, params: [param] });

async function post(body) {
  const response = await new Promise((resolve, reject) =>
    request(url, { method: 'POST', agent, headers: { 'content-type': 'application/json' } }, resolve)
      .on('error', reject)
      .end(JSON.stringify(body)),
  );
  return JSON.parse(Buffer.concat(await response.toArray()));
}

function resultOf(reply) {
  if (reply.result == null) throw new Error(JSON.stringify(reply));
  return reply.result;
}

let [logs, senders] = [0, 0];

async function fetchSenders(hashes) {
  const replies = await post(hashes.map((hash, id) => call(METHOD, hash, id)));
  for (const reply of replies) if (resultOf(reply).from) senders++;
}

async function fetchLogs(filter) {
  const found = resultOf(await post(call('eth_getLogs', filter)));
  logs += found.length;
  const hashes = [
    ...new Set(
      found
        .filter((log) => log.topics[0] === SUBMITTED || log.topics[0] === COMPLETED)
        .map((log) => log.transactionHash),
    ),
  ];
  const batches = [];
  while (hashes.length > 0) batches.push(fetchSenders(hashes.splice(0, Number(BATCH))));
  await Promise.all(batches);
}

const ranges = [];
for (let start = from; start <= to; start += RANGE)
  ranges.push({ fromBlock: hex(start), toBlock: hex(Math.min(start + RANGE - 1, to)) });
await Promise.all(ranges.flatMap((range) => FILTERS.map((filter) => fetchLogs({ ...filter, ...range }))));
console.log(JSON.stringify({ seconds: Number(process.uptime().toFixed(2)), logs, senders }));
agent.destroy();
