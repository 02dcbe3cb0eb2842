import { deepStrictEqual } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { blockOf } from '../dist/src/rules/position.js';
import { rpc } from './support/client.js';
import { fixed, median, printTable } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { loomdex, node, pathOf, simulatedChain, start } from './support/processes.js';

const ENVIO = pathOf('bench/peers/envio');
/** It needs Node 22, which its own package brings. */
const ENVIO_NODE = `${ENVIO}/node_modules/node/bin/node`;

async function runLoomdex({ url, toBlock }, database) {
  const args = ['index', '--once', '--to-block', toBlock];
  const { seconds, output } = await loomdex(args, {
    POWERLOOM_RPC_URL: url,
    DATABASE_URL: database.url,
  }).finished();
  const { first, calls, bytes, ...counts } = await database.row(`
    WITH logs AS (
      SELECT id FROM loomdex.submissions UNION ALL SELECT id FROM loomdex.day_starts
      UNION ALL SELECT id FROM loomdex.epoch_releases UNION ALL SELECT id FROM loomdex.epoch_assignments)
    SELECT count(*)::integer AS logs, min(id) AS first, pg_database_size(current_database()) AS bytes,
           (SELECT count(*)::integer FROM loomdex.submissions) AS submissions,
           (SELECT count(day_id)::integer FROM loomdex.epochs) AS epochs,
           (SELECT sum(value::integer) FROM loomdex.indexer_status, jsonb_each_text(rpc_stats -> 'calls')) AS calls
    FROM logs`);
  const megabytes = (/peak (\d+) KiB/.exec(output)[1] * 1024) / 1e6;
  return {
    seconds,
    counts,
    megabytes,
    calls: Number(calls),
    bytes: Number(bytes),
    firstBlock: blockOf(Number(first)),
  };
}

async function runFloor({ url, fromBlock, toBlock }) {
  const { seconds, output } = await node('bench/peers/floor.js', [url, fromBlock, toBlock]).finished();
  return { seconds, counts: { logs: JSON.parse(output).logs } };
}

async function runEnvio({ url, chainId, fromBlock, toBlock }, database) {
  const env = {
    RPC_URL: url,
    DATABASE_URL: database.url,
    CHAIN_ID: chainId,
    FROM_BLOCK: fromBlock,
    TO_BLOCK: toBlock,
  };
  const { seconds } = await start(ENVIO_NODE, ['start.js'], { cwd: ENVIO, env }).finished();
  const counts = await database.row(`
    SELECT (SELECT count(*)::integer FROM "Submission") AS submissions, (SELECT count(*)::integer FROM "Epoch") AS epochs`);
  return { seconds, counts };
}

function report(results) {
  const ours = results.loomdex;
  const [{ counts, bytes }] = ours;
  const secondsOf = (name) => results[name].map(({ seconds }) => seconds);
  console.log(
    `\n${fixed(counts.logs, 0)} logs, ${fixed(counts.submissions, 0)} submissions; all counts agree\n`,
  );
  printTable(
    ['', 'median s', 'least', 'most', 'logs/s'],
    Object.keys(results).map((name) => {
      const seconds = secondsOf(name);
      const times = [median(seconds), Math.min(...seconds), Math.max(...seconds)];
      return [name, ...times.map((time) => fixed(time)), fixed(counts.logs / median(seconds), 0)];
    }),
  );
  const ratio = (a, b) => fixed(median(secondsOf(a)) / median(secondsOf(b)), 2);
  printTable(
    ['loomdex', ''],
    [
      ...(results.envio ? [["times Envio's speed", ratio('envio', 'loomdex')]] : []),
      ...(results.floor ? [["times the floor's time", ratio('loomdex', 'floor')]] : []),
      ['microseconds for each log', fixed((1e6 * median(secondsOf('loomdex'))) / counts.logs)],
      ['peak memory, MB', fixed(Math.max(...ours.map(({ megabytes }) => megabytes)), 0)],
      [
        'RPC calls for each submission',
        fixed(median(ours.map(({ calls }) => calls)) / counts.submissions, 3),
      ],
      ['database, MB', fixed(bytes / 1e6, 0)],
    ],
  );
}

export async function indexing(options) {
  const runners = Object.entries({ loomdex: runLoomdex, floor: runFloor, envio: runEnvio }).filter(
    ([name]) => name === 'loomdex' || !options.without.includes(name),
  );
  if (!options.without.includes('envio') && !existsSync(ENVIO_NODE)) {
    console.log('Installing Envio');
    await start('npm', ['install'], { cwd: ENVIO, env: process.env }).finished();
  }
  const emptyDatabase = await startPostgres();
  const url = options.url ?? (await simulatedChain(options.days, options.latency)).url;
  const toBlock = options.toBlock ?? Number(await rpc(url, 'eth_blockNumber'));
  const job = { url, toBlock, chainId: Number(await rpc(url, 'eth_chainId')) };

  const results = {};
  for (let run = 1; run <= options.runs; run++) {
    for (const [name, runner] of runners) {
      const database = await emptyDatabase();
      const result = await runner(job, database);
      await database.drop();
      // The peers are spared the empty blocks that loomdex finds its own way through.
      job.fromBlock ??= result.firstBlock;
      (results[name] ??= []).push(result);
      const expected = results.loomdex[0].counts;
      deepStrictEqual({ ...expected, ...result.counts }, expected, `${name}'s counts differ from loomdex's`);
      console.log(`run ${run}: ${name} took ${fixed(result.seconds)} s`);
    }
  }
  report(results);
}
