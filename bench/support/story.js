// A simulated network on a limited endpoint that counts its calls. Usage: node story.js '{"network": "polygon", ...}'
import { Interface } from 'ethers';
import { answerCall, errorReply, parseRequest } from '../../dist/src/simulator/rpc/json-rpc.js';
import { listen, sendJson } from '../../dist/src/simulator/rpc/server.js';

const MULTICALL3 = '0xca11bde05977b3631167028862be2a173976ca11';
const multicall = new Interface(['function aggregate3((address, bool, bytes)[]) returns ((bool, bytes)[])']);

const {
  network,
  maxRange = Infinity,
  hiddenSeconds = 0,
  presign = false,
  multicall3 = true,
  ...options
} = JSON.parse(process.argv[2]);

const demo = (name, file) => import(`../../dist/src/networks/${name}/demo/${file}.js`);
const CHAINS = {
  polygon: async () => new (await demo('polygon', 'story')).PolygonStory(options).chain,
  livepeer: async () => new (await demo('livepeer', 'story')).LivepeerStory(options).chain,
  powerloom: async () => new (await demo('powerloom', 'scenario')).Scenario(options).chain,
};
const chain = await CHAINS[network]();
const backend = () => ({ chain, head: chain.head, finalityDepth: chain.options.finalityDepth });
const resultOf = (method, ...params) => JSON.parse(answerCall(backend(), { id: 0, method, params })).result;
const reply = (id, json) => `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${json}}`;

/** The last `hiddenSeconds` of the chain come out as `bench_wait` lets time pass. */
let hidden = hiddenSeconds;
const moveHead = () => chain.setHead(chain.tip - Math.ceil(Math.max(0, hidden) / chain.options.blockSeconds));
if (hidden > 0) moveHead();

/** The simulator builds a checkpoint's input when it is fetched, which a timed run must not pay for. */
const signed = new Map();
for (let from = 1; presign && from <= chain.head; from += 2000) {
  const [fromBlock, toBlock] = [from, Math.min(chain.head, from + 1999)].map(
    (block) => `0x${block.toString(16)}`,
  );
  for (const { transactionHash } of resultOf('eth_getLogs', { fromBlock, toBlock }))
    signed.set(transactionHash, JSON.stringify(resultOf('eth_getTransactionByHash', transactionHash)));
}

function aggregate({ data }, block) {
  const results = multicall.decodeFunctionData('aggregate3', data)[0].map(([to, , input]) => {
    const result = resultOf('eth_call', { to, data: input }, block);
    return [result !== undefined, result ?? '0x'];
  });
  return multicall.encodeFunctionResult('aggregate3', [results]);
}

let calls = {};

function answer(call) {
  const {
    id,
    method,
    params: [first, second],
  } = call;
  if (method === 'bench_takeCalls') {
    const json = JSON.stringify(calls);
    calls = {};
    return reply(id, json);
  }
  if (method === 'bench_wait') {
    hidden -= first;
    moveHead();
    return reply(id, hidden);
  }
  calls[method] = (calls[method] ?? 0) + 1;
  if (method === 'eth_getLogs' && first.toBlock - first.fromBlock >= maxRange)
    return errorReply(id, -32602, `block range greater than ${maxRange} max`);
  if (method === 'eth_getTransactionByHash' && signed.has(first)) return reply(id, signed.get(first));
  if (method === 'eth_call' && first.to === MULTICALL3 && multicall3)
    return reply(id, `"${aggregate(first, second)}"`);
  return answerCall(backend(), call);
}

const { url } = await listen(0, (body, response) => {
  const request = parseRequest(body);
  sendJson(response, Array.isArray(request) ? `[${request.map(answer).join()}]` : answer(request));
});
console.log(url);
