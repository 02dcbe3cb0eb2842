import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { computeAddress } from 'ethers';
import { rpcClient } from './json-rpc.js';

export { deployPowerloom } from './anvil-powerloom.js';

export type Anvil = Awaited<ReturnType<typeof startAnvil>>;

/** The platform's own package holds the binary, whether or not install scripts ran. */
function binary() {
  const architecture = process.arch === 'x64' ? 'amd64' : process.arch;
  const file = process.platform === 'win32' ? 'anvil.exe' : 'anvil';
  return createRequire(import.meta.url).resolve(
    `@foundry-rs/anvil-${process.platform}-${architecture}/bin/${file}`,
  );
}

/** Runs anvil on a free loopback port. Its accounts are funded, and their addresses are in lower case. */
export async function startAnvil(args: string[] = []) {
  const child = spawn(binary(), ['--host', '127.0.0.1', '--port', '0', '--order', 'fifo', ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const kill = () => void child.kill('SIGKILL');
  process.once('exit', kill);
  const closed = once(child, 'close').finally(() => process.off('exit', kill));

  let banner = '';
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      banner += chunk.toString();
      const address = /Listening on (\S+)\s/.exec(banner)?.[1];
      if (address === undefined) return;
      for (const stream of [child.stdout, child.stderr]) stream.off('data', read).resume();
      resolve(`http://${address}`);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read);
    closed.then(() => reject(new Error(`anvil ended before it listened:\n${banner}`)), reject);
  });

  const keys = banner.match(/(?<=\(\d+\) )0x[0-9a-f]{64}/g) ?? [];
  return {
    url,
    rpc: rpcClient(url),
    accounts: keys.map((privateKey) => ({ address: computeAddress(privateKey).toLowerCase(), privateKey })),
    async stop() {
      kill();
      await closed;
    },
  };
}
