// Follows docs/writing-a-network/tutorial.md to the letter: it saves the page's files, and runs its commands.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parseEther } from 'ethers';
import { expect, onTestFinished } from 'vitest';
import { startAnvil } from '../support/anvil.js';
import { apiClient } from '../support/api.js';
import { eventually } from '../support/cli.js';

const PAGE = join(import.meta.dirname, '../../docs/writing-a-network/tutorial.md');

/** Each block of code, with the file that the text before it says to save it as. */
function blocksOf(page: string) {
  return [...page.matchAll(/(?:Save\s+(?:this|it)\s+as\s+`([^`]+)`:\n\n)?```(\w+)\n(.*?)```/gs)].map(
    ([, file, language, text]) => ({ file, language, text: text! }),
  );
}

/** Each line that the page shows must have been printed. A `…` stands for any text. */
function expectPrinted(printed: string, shown: string) {
  for (const line of shown.split('\n'))
    expect(printed).toMatch(new RegExp(line.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*')));
}

/** A command that is left running in a terminal of its own. */
function inTerminal(command: string, options) {
  const child = spawn('bash', ['-c', command], { ...options, detached: true });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const closed = once(child, 'close');
  let isRunning = true;
  void closed.then(() => (isRunning = false));
  async function stop() {
    if (isRunning) process.kill(-child.pid!, 'SIGINT');
    await closed;
  }
  onTestFinished(stop);
  async function url() {
    await eventually(() => expect(!isRunning || log.includes('"url"'), log).toBe(true));
    expect(log).toContain('"url"');
    return /"url":"(http[^"]+)"/.exec(log)![1]!;
  }
  return { url, stop, log: () => log };
}

/** `folder` stands where the page's first step ends: loomdex and the tools are installed. Only the ports differ. */
export async function followTutorial(folder: string, env: NodeJS.ProcessEnv) {
  const [install, ...blocks] = blocksOf(readFileSync(PAGE, 'utf8'));
  expect(install!.text).toContain('npm install ./loomdex-');
  const anvil = await startAnvil(
    /--timestamp \d+/.exec(blocks.map(({ text }) => text).join(''))![0].split(' '),
  );
  onTestFinished(() => anvil.stop());
  const balances = () =>
    Promise.all(
      anvil.accounts
        .slice(1, 3)
        .map(async ({ address }) => BigInt(await anvil.rpc('eth_getBalance', address, 'latest'))),
    );

  let [cwd, query] = [folder, ''];
  let printed = () => '';
  const sources = new Map<string, string>();
  let loomdex: ReturnType<typeof inTerminal> | undefined;
  let unpaid: bigint[] = [];
  async function run(script: string) {
    const { stdout, stderr } = await promisify(execFile)('bash', ['-ec', script], { cwd, env });
    return stdout + stderr;
  }

  for (const { file, language, text: written } of blocks) {
    const text = written.replaceAll('http://127.0.0.1:8545', anvil.url).replace('--port 4000', '--port 0');
    if (file) {
      writeFileSync(join(cwd, file), text);
      if (language === 'ts') sources.set(file, text);
    } else if (language === 'text') {
      await eventually(() => expectPrinted(printed(), text.replaceAll(':4000', ':…')));
    } else if (language === 'graphql') {
      query = text;
    } else if (language === 'json') {
      const api = apiClient(await loomdex!.url());
      await eventually(async () => expect(await api.request(query)).toEqual(JSON.parse(text)));
      await eventually(async () => expect((await api.query('{ days { id } }')).days).toHaveLength(2));
      unpaid = await balances();
    } else if (text.startsWith('npx loomdex start')) {
      await loomdex?.stop();
      loomdex = inTerminal(text, { cwd, env });
      printed = loomdex.log;
    } else if (!text.startsWith('npx anvil')) {
      const output = await run(text);
      printed = () => output;
      cwd = join(cwd, /^cd (\S+)$/m.exec(text)?.[1] ?? '.');
    }
  }

  expect((await balances()).map((balance, place) => balance - unpaid[place]!)).toEqual([
    parseEther('6'),
    parseEther('4'),
  ]);
  const network = [...sources.values(), readFileSync(join(cwd, 'abi/staking.ts'), 'utf8')].join('');
  expect(network.split('\n').length).toBeLessThan(100);
  return { project: cwd, run, rpcUrl: anvil.url };
}
