import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { JsonFragment } from 'ethers';

export interface Artifact {
  abi: JsonFragment[];
  bytecode: string;
}

interface SolcOutput {
  errors?: { severity: string; formattedMessage: string }[];
  contracts: { source: Record<string, { abi: JsonFragment[]; evm: { bytecode: { object: string } } }> };
}

const require = createRequire(import.meta.url);
const CACHE = join(import.meta.dirname, '../../node_modules/.cache/solc');

/** The contracts of a Solidity source, by name. Cached, since loading the compiler takes seconds. */
export function compile(source: string): Record<string, Artifact> {
  const input = JSON.stringify({
    language: 'Solidity',
    sources: { source: { content: source } },
    settings: { evmVersion: 'cancun', outputSelection: { '*': { '*': ['abi', 'evm.bytecode.object'] } } },
  });
  const key = createHash('sha256').update(require('solc/package.json').version).update(input).digest('hex');
  const file = join(CACHE, `${key}.json`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8'));

  const output: SolcOutput = JSON.parse(require('solc').compile(input));
  const errors = output.errors?.filter(({ severity }) => severity === 'error') ?? [];
  if (errors.length > 0) throw new Error(errors.map((error) => error.formattedMessage).join('\n'));
  const artifacts = Object.fromEntries(
    Object.entries(output.contracts.source).map(([name, { abi, evm }]) => [
      name,
      { abi, bytecode: `0x${evm.bytecode.object}` },
    ]),
  );

  // Test files run side by side: none may read a file that another is still writing.
  const draft = join(CACHE, randomUUID());
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(draft, JSON.stringify(artifacts));
  renameSync(draft, file);
  return artifacts;
}
