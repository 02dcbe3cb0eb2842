import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';

const BIN = fileURLToPath(new URL('../../bin/loomdex.js', import.meta.url));

interface Options {
  env?: Record<string, string>;
  cwd?: string;
  /** Another copy of the executable, such as an installed one. */
  bin?: string;
}

/** Waits until `check` stops throwing. The deadline is only there to end a test that has failed. */
export const eventually = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: 90_000, interval: 25 });

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'loomdex-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts the built command line, away from the developer's own settings and `.env`. */
export function startCli(args: string[], { env = {}, cwd = tmpdir(), bin = BIN }: Options = {}) {
  const child = spawn(process.execPath, [bin, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return {
    child,
    output,
    exited,
    /** The first match in what it has logged. */
    async logged(pattern: RegExp) {
      let isOver = false;
      void exited.then(() => (isOver = true));
      await eventually(() => expect(isOver || pattern.test(output.stderr), output.stderr).toBe(true));
      expect(output.stderr).toMatch(pattern);
      return pattern.exec(output.stderr)!;
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export function runCli(args: string[], options?: Options) {
  const { child, exited } = startCli(args, options);
  child.stdin.end();
  return exited;
}
