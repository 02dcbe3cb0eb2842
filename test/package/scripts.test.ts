import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, scratchFolder } from '../support/cli.js';

const ROOT = join(import.meta.dirname, '..', '..');

/** Stands in for the command line: says what it was given, and stays until SIGTERM if asked to. */
const PROGRAM = `
  process.on('SIGTERM', () => process.exit(7));
  if (process.argv.includes('--stay')) setTimeout(() => {}, 90_000);
  process.exitCode = 3;
  console.log(process.argv.slice(2).join(' '));`;

/** The real scripts in a clone so small that it builds at once. */
function clone() {
  const folder = scratchFolder();
  const write = (path: string, text: string | Buffer) => {
    fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
    fs.writeFileSync(join(folder, path), text);
  };
  const support = ['src/cli/env-file.ts', 'src/support/text-file.ts', 'src/support/errors.ts'];
  for (const path of ['scripts', 'package.json', 'tsconfig.json', ...support]) {
    fs.cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  fs.symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  write('scripts/browser.js', 'export async function buildBrowserFiles() {}');
  write('bin/loomdex.js', PROGRAM);

  function npm(args: string[], env = {}) {
    const child = spawn('npm', ['--silent', '--no-update-notifier', ...args], {
      cwd: folder,
      env: { PATH: process.env.PATH, HOME: folder, ...env },
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.on('data', (text) => (output.stdout += text));
    child.stderr.on('data', (text) => (output.stderr += text));
    return Object.assign(
      once(child, 'close').then(([code]) => ({ code, ...output })),
      { child, output },
    );
  }
  return { folder, write, npm, has: (path: string) => fs.existsSync(join(folder, path)) };
}

test('npm start picks the command by the endpoint, and passes on arguments, signals and the exit code', async () => {
  const { npm, write } = clone();
  expect(await npm(['start', '--', '--port', '0'], { POWERLOOM_RPC_URL: '' })).toEqual({
    code: 3,
    stdout: 'demo --network polygon --port 0\n',
    stderr: expect.stringContaining('No endpoint is set'),
  });
  expect(await npm(['start', '--', '--rpc-url=x'])).toEqual({
    code: 3,
    stdout: 'start --rpc-url=x\n',
    stderr: '',
  });
  expect((await npm(['start'], { POWERLOOM_RPC_URL: 'x' })).stdout).toBe('start\n');

  write('.env', Buffer.from('\ufeffPOWERLOOM_RPC_URL=x\r\n', 'utf16le'));
  const running = npm(['start', '--', '--stay']);
  await eventually(() => expect(running.output.stdout).toBe('start --stay\n'));
  running.child.kill('SIGTERM');
  expect((await running).code).toBe(7);
});

test('dist follows the source, and a failed build leaves it alone', async () => {
  const { folder, npm, write, has } = clone();
  write('src/old.ts', 'export {};');
  await npm(['start']);
  fs.renameSync(join(folder, 'src/old.ts'), join(folder, 'src/new.ts'));
  await npm(['start']);
  expect([has('dist/src/old.js'), has('dist/src/new.js')]).toEqual([false, true]);

  write('src/wrong.ts', 'export const text: string = 1;');
  expect(await npm(['run', 'build'])).toMatchObject({ code: 2, stderr: expect.stringContaining('TS2322') });
  expect([has('dist/src/wrong.js'), has('dist/src/new.js')]).toEqual([false, true]);
  expect(fs.readdirSync(folder).filter((name) => name.startsWith('.dist'))).toEqual([]);
});

test('dependencies are installed only when they differ from the lock file', async () => {
  const { folder, write } = clone();
  fs.unlinkSync(join(folder, 'node_modules'));
  const lock = (packages: object) => JSON.stringify({ packages });
  write('package-lock.json', lock({ '': {}, a: { version: '2' }, b: { version: '1', optional: true } }));
  write('npm-cli.js', 'console.log(process.argv.slice(2).join(" "))');
  write('install.js', `await (await import('./scripts/dependencies.js')).installIfNeeded();`);
  const install = () =>
    spawnSync(process.execPath, ['install.js'], {
      cwd: folder,
      env: { npm_execpath: join(folder, 'npm-cli.js') },
      encoding: 'utf8',
    }).stderr;

  expect(install()).toContain('ci --include=dev');
  write('node_modules/.package-lock.json', lock({ a: { version: '1' } }));
  expect(install()).toContain('ci --include=dev');
  write('node_modules/.package-lock.json', lock({ a: { version: '2' } }));
  expect(install()).toBe('');
});
