import { execFile } from 'node:child_process';
import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { readAbi } from '../../src/init/read-abi.js';
import { runCli } from '../support/cli.js';
import { scratchProject } from '../support/project.js';

const ROOT = join(import.meta.dirname, '../..');
const input = (type, name = '', more = {}) => ({ type, name, ...more });
const event = (name, inputs, anonymous = false) => ({ type: 'event', name, inputs, anonymous });
const view = (name, inputs, outputs) => ({
  type: 'function',
  name,
  inputs,
  outputs,
  stateMutability: 'view',
});
const pair = { components: [input('uint8', 'size'), input('bytes32[2]', 'roots')] };

const ABI = [
  { type: 'constructor', inputs: [] },
  { type: 'error', name: 'TooLate', inputs: [] },
  event('Staked', [input('address', 'who', { indexed: true })]),
  event('Staked', [input('address'), input('int64')]),
  event('staked', [input('tuple[]', 'jobs', pair), input('string', 'note', { indexed: true })]),
  event('Odd', [input('bool', 'same'), input('bytes', 'same'), input('uint256', 'address')]),
  event('Paused', []),
  event('Paused', []),
  event('Hidden', [input('uint256', 'secret')], true),
  view('stakeOf', [input('address')], [input('uint256')]),
  view('stakeOf', [], [input('tuple', '', pair)]),
  { type: 'function', name: 'old', constant: true, payable: false, inputs: [], outputs: [input('bool')] },
  { type: 'function', name: 'stake', stateMutability: 'payable', inputs: [], outputs: [] },
];

function read(contents: unknown, name = 'Pool.json') {
  const project = scratchProject({});
  project.write(name, Buffer.isBuffer(contents) ? contents : JSON.stringify(contents));
  return readAbi(join(project.folder, name));
}

describe('an ABI file', () => {
  const text = JSON.stringify(ABI, null, 2).replaceAll('\n', '\r\n');

  it.each([
    ['a plain list', ABI],
    ["Foundry's artifact", { abi: ABI, bytecode: { object: '0x' } }],
    ["Hardhat's artifact", { _format: 'hh-sol-artifact-1', contractName: 'Pool', abi: ABI }],
    ["an explorer's answer", { status: '1', result: JSON.stringify(ABI) }],
    ['a copy with a comment and a last comma', Buffer.from(`// Pool\n${text.replace(/\]$/, ',]')}`)],
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ["PowerShell's UTF-16", Buffer.from(`\ufeff${text}\r\n`, 'utf16le')],
  ])('is read from %s', async (_, contents) => {
    const { name, events, views, notes } = await read(contents);
    expect({ name, events: events.map(({ key }) => key), views, notes }).toEqual({
      name: 'Pool',
      events: ['Staked(address)', 'Staked(address,int64)', 'staked', 'Odd', 'Paused'],
      views: {
        'stakeOf(address)': '(address) view returns (uint256)',
        'stakeOf()': '() view returns ((uint8 size, bytes32[2] roots))',
        old: '() view returns (bool)',
      },
      notes: [expect.stringContaining('Left out Hidden: it is anonymous')],
    });
  });

  it.each([
    ['is not JSON', Buffer.from('pragma solidity ^0.8.0;')],
    ['holds no ABI', { buildInfo: '../build-info/1.json' }],
    ['has no event to index', [view('total', [], [input('uint256')])]],
    ['which cannot be read', [event("It's", [])]],
  ])('is refused with "%s"', async (message, contents) => {
    await expect(read(contents)).rejects.toThrow(message);
  });
});

describe('init', () => {
  const run = (cwd, program, ...args) =>
    promisify(execFile)(program, args, {
      cwd,
      env: { PATH: process.env.PATH, HOME: cwd, TMPDIR: process.env.TMPDIR },
    });

  it.each([[[]], [['--abi', 'Pool.json']]])(
    'writes a project whose test and types pass, given %j',
    async (flags) => {
      const { folder, read } = scratchProject({
        'Pool.json': JSON.stringify(ABI),
        'My Net/README.md': 'Mine.',
      });
      expect(await runCli(['init', 'My Net', ...flags], { cwd: folder })).toMatchObject({ code: 0 });
      expect(JSON.parse(read('My Net/package.json'))).toMatchObject({
        name: 'my-net',
        dependencies: { loomdex: `file:${realpathSync(ROOT)}` },
      });
      expect(read('My Net/README.md')).toBe('Mine.');
      expect((await run(join(folder, 'My Net'), 'npm', 'test')).stdout).toMatch(/pass 1\b/);
      await run(join(folder, 'My Net'), process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
    },
    300_000,
  );

  it('overwrites nothing', async () => {
    const { folder } = scratchProject({ 'package.json': '{}' });
    expect((await runCli(['init', '.'], { cwd: folder })).stderr).toContain('package.json exists');
    expect(readdirSync(folder)).toEqual(['package.json']);
  });
});
