import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const cleanUps = [];

export function defer(work) {
  cleanUps.push(work);
}

export async function cleanUp() {
  while (cleanUps.length > 0) await cleanUps.pop()();
}

export const pathOf = (relative) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));

export async function until(check) {
  for (;;) {
    const result = await check();
    if (result) return result;
    await sleep(20);
  }
}

/** Starts a program in an empty environment, away from any `.env`. It is stopped when the benchmark ends. */
export function start(command, args, { env = {}, cwd = pathOf('bench') } = {}) {
  const startedAt = performance.now();
  const child = spawn(command, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const closed = once(child, 'close');
  const failure = () => new Error(`${command} ${args[0]} failed:\n${output.slice(-2000)}`);
  async function stop() {
    child.kill();
    await closed;
  }
  defer(stop);
  return {
    stop,
    /** The first match in what it prints. */
    printed: (pattern) =>
      until(() => {
        if (child.exitCode !== null) throw failure();
        return pattern.exec(output);
      }),
    async finished() {
      const [code] = await closed;
      if (code !== 0) throw failure();
      return { seconds: (performance.now() - startedAt) / 1000, output };
    },
  };
}

export const node = (script, args = [], options = {}) =>
  start(process.execPath, [pathOf(script), ...args.map(String)], options);

/** `preload` names a file of this folder that runs first. */
export function loomdex(args, env, preload = 'peak-memory.js') {
  return node('bin/loomdex.js', args, {
    env: { NODE_OPTIONS: `--import=${new URL(preload, import.meta.url)}`, ...env },
  });
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'loomdex-bench-'));
  defer(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A server that prints its URL once it listens. */
export async function served(server, pattern = /http:\/\/127\.0\.0\.1:\d+(?=\D)/) {
  const [url] = await server.printed(pattern);
  return { url, stop: server.stop };
}

/** See story.js for the options. */
export const simulatedStory = (options) => served(node('bench/support/story.js', [JSON.stringify(options)]));

/** Powerloom's simulated chain at mainnet's density, in a process of its own. */
export const simulatedChain = (days, latency = 0) => served(node('bench/support/chain.js', [days, latency]));
