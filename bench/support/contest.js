// Programs that do the same work in turn, each from a cold start on an empty database.
import { deepStrictEqual } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { fixed, median, printTable } from './figures.js';
import { startPostgres } from './postgres.js';
import { loomdex, pathOf, start } from './processes.js';

const ENVIO = pathOf('bench/peers/envio');
/** It needs Node 22, which its own package brings. */
const ENVIO_NODE = `${ENVIO}/node_modules/node/bin/node`;

/** `loomdex index --once`: how long the whole process took, and the most memory that it held. */
export async function indexOnce(url, database, args) {
  const env = { LOOMDEX_RPC_URL: url, DATABASE_URL: database.url };
  const { seconds, output } = await loomdex(['index', '--once', ...args], env).finished();
  return { seconds, megabytes: (/peak (\d+) KiB/.exec(output)[1] * 1024) / 1e6 };
}

export async function runEnvio(config, { url, chainId, fromBlock, toBlock }, database) {
  if (!existsSync(ENVIO_NODE)) {
    console.log('Installing Envio');
    await start('npm', ['install'], { cwd: ENVIO, env: process.env }).finished();
  }
  const env = {
    ENVIO_CONFIG: config,
    RPC_URL: url,
    DATABASE_URL: database.url,
    CHAIN_ID: chainId,
    FROM_BLOCK: fromBlock,
    TO_BLOCK: toBlock,
  };
  return (await start(ENVIO_NODE, ['start.js'], { cwd: ENVIO, env }).finished()).seconds;
}

/**
 * Each runner gives `{ seconds, counts }`, and fails the contest if a count differs from loomdex's. Returns loomdex's
 * results, and its ratios to the others by the median times.
 */
export async function contest(runners, { runs, without }) {
  const emptyDatabase = await startPostgres();
  const results = {};
  for (let run = 1; run <= runs; run++) {
    for (const [name, runner] of Object.entries(runners)) {
      if (without.includes(name)) continue;
      const database = await emptyDatabase();
      const result = await runner(database);
      await database.drop();
      (results[name] ??= []).push(result);
      const expected = results.loomdex[0].counts;
      deepStrictEqual({ ...expected, ...result.counts }, expected, `${name}'s counts differ from loomdex's`);
      console.log(`run ${run}: ${name} took ${fixed(result.seconds)} s`);
    }
  }
  const counts = Object.entries(results.loomdex[0].counts).map(
    ([name, count]) => `${fixed(count, 0)} ${name}`,
  );
  console.log(`\n${counts.join(', ')}; all counts agree\n`);
  const times = Object.fromEntries(
    Object.entries(results).map(([name, each]) => [name, each.map(({ seconds }) => seconds)]),
  );
  printTable(
    ['', 'median s', 'least', 'most'],
    Object.entries(times).map(([name, each]) => [
      name,
      ...[median(each), Math.min(...each), Math.max(...each)].map((time) => fixed(time)),
    ]),
  );
  const ratio = (a, b) =>
    times[a] && times[b] ? `${fixed(median(times[a]) / median(times[b]), 2)} ×` : 'not run';
  return {
    ours: results.loomdex,
    floorTime: ratio('loomdex', 'floor'),
    envioSpeed: ratio('envio', 'loomdex'),
  };
}
