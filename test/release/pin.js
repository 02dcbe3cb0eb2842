// Makes format-1/ with a built checkout of that release: node test/release/pin.js CHECKOUT
// It has been run once. What it wrote never changes, since it stands for what users have stored.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { observe } from './observe.js';

const release = resolve(process.argv[2]);
const target = join(import.meta.dirname, 'format-1');
const scratch = mkdtempSync(join(tmpdir(), 'loomdex-pin-'));
const { Scenario } = await import(join(release, 'dist/src/demo/scenario.js'));
const { serveChain } = await import(join(release, 'dist/src/demo/server.js'));
const bin = join(release, 'bin/loomdex.js');
const exec = promisify(execFile);
const run = async (args, env) =>
  (await exec('node', [bin, ...args], { cwd: scratch, env: { ...process.env, ...env } })).stdout;

async function started(file, args, pattern) {
  const child = spawn(file, args, { cwd: scratch });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  while (!pattern.test(output)) await sleep(50);
  return { match: pattern.exec(output), stop: () => (child.kill(), once(child, 'close')) };
}

const scenario = new Scenario({ seed: 1, days: 10, epochsPerDay: 7 });
const endpoint = await serveChain(scenario.chain);
const delivered = [];
const receiver = createServer(async (request, response) => {
  delivered.push(JSON.parse(Buffer.concat(await request.toArray())));
  response.end();
}).listen(0, '127.0.0.1');
await once(receiver, 'listening');
const webhook = ['--webhook-url', `http://127.0.0.1:${receiver.address().port}/`];
const secret = ['--webhook-secret', `whsec_${Buffer.alloc(32, 7).toString('base64')}`];
const server = await started(
  'node',
  [bin, 'start', '--port', '0', '--rpc-url', endpoint.url, ...webhook, ...secret],
  /(?=[^]*Caught up)[^]*Serving the API at (\S+graphql)/,
);
await sleep(3000);
const stranger = `0x${'0d'.repeat(20)}`;
scenario.chain.mine([{ kind: 'submit', epoch: 999_999, sender: stranger, cid: Uint8Array.of(0, 0xff) }]);
scenario.chain.mine([{ kind: 'claimRewards', user: stranger, amount: 2n ** 200n }]);
scenario.chain.mine([{ kind: 'startDay', day: scenario.day + 1 }]);
while (!delivered.some(({ type }) => type === 'day.started')) await sleep(50);

writeFileSync(
  join(scratch, 'roster.csv'),
  `node_id,name,payout_address,commission_bps\n1,Åse,0x${'11'.repeat(20)},250\n3,Third,,1000\n`,
);
await run(['roster', 'import', 'roster.csv']);
const anvil = await started(
  join(release, `node_modules/@foundry-rs/anvil-linux-amd64/bin/anvil`),
  ['--port', '0', '--chain-id', '78690001', '--balance', '1000000'],
  /\(0\) (0x[0-9a-f]{64})[^]*Listening on (\S+)\s/,
);
await run(['rewards', '--day-start', '1', '--day-end', '2', '--out', 'paid']);
// The payments go to anvil, which has the simulated chain's id but not its blocks.
rmSync(join(scratch, 'paid/rewards_manifest.json'));
const payment = ['--rewards-file', 'paid/validator_rewards.json', '--receipts-file', 'paid/receipts.jsonl'];
await run(
  ['payouts', 'send', ...payment, '--days', '1-2', '--yes', '--rpc-url', `http://${anvil.match[2]}`],
  {
    DISBURSER_PRIVATE_KEY: anvil.match[1],
  },
);

async function ask(query, variables) {
  const body = JSON.stringify({ query, variables });
  const headers = { 'content-type': 'application/json' };
  const { data, errors } = await (await fetch(server.match[1], { method: 'POST', headers, body })).json();
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}
await sleep(3000);
const observed = await observe({ run, ask, folder: join(scratch, 'out') });
await Promise.all([server.stop(), anvil.stop(), endpoint.close(), receiver.close()]);

await run(['snapshot', 'save', join(target, 'index.snapshot')]);
writeFileSync(join(target, 'observed.json.gz'), gzipSync(JSON.stringify({ ...observed, delivered })));
copyFileSync(join(scratch, 'paid/receipts.jsonl'), join(target, 'receipts.jsonl'));
await exec('tar', ['-cf', 'folder.tar', '--owner=0', '--group=0', '-C', '.loomdex', '.'], { cwd: scratch });
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
const folder = brotliCompressSync(readFileSync(join(scratch, 'folder.tar')), { params });
writeFileSync(join(target, 'data-folder.tar.br'), folder);
rmSync(scratch, { recursive: true });
