import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(import.meta.dirname);

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Notes go to standard error, because standard output is the command's own. */
export function say(text) {
  process.stderr.write(`${text}\n`);
}

/** Runs one step of getting ready, and passes signals on to it. If the step fails, so does this process. */
export async function run(program, args, env = {}) {
  const child = spawn(program, args, { cwd: root, env: { ...process.env, ...env }, stdio: ['ignore', 2, 2] });
  const forward = (signal) => child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, forward);
  const [code, signal] = await once(child, 'exit');
  for (const signal of SIGNALS) process.off(signal, forward);
  if (code !== 0) process.exit(code ?? 128 + constants.signals[signal]);
}

/** Continues as another Node program. In one process, its signals and exit code need no passing on. */
export async function become(file, args) {
  const url = new URL(`../${file}`, import.meta.url);
  process.argv.splice(1, Infinity, fileURLToPath(url), ...args);
  await import(url);
}
