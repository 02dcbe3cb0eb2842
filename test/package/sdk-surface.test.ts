import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { breakingChanges, surfaceOf } from '../../scripts/sdk-surface.js';
import * as sdk from '../../src/sdk/index.js';
import { scratchProject } from '../support/project.js';

const TYPES = `
  interface Token { symbol: string }
  export interface Network { name: string; token: Token; alerts?: { after?: number } }
  export interface Store { add(amount: bigint): void }
  export declare function define(network: Network): Network;
  export {};`;

function surface(types: string) {
  const { folder } = scratchProject({ 'index.d.ts': "export * from './types.js';", 'types.d.ts': types });
  return surfaceOf({ loomdex: join(folder, 'index.d.ts') });
}

it.each([
  ['a comment', 'name: string;', '/** Its name. */\n name:  string;', []],
  ['a new export', 'export {};', 'export interface More { must: 1 }\nexport {};', []],
  ['a new optional key', 'after?: number', 'after?: number; before?: number', []],
  ['a new method of the store', '): void', '): void; more(): void', []],
  ['a new required key', 'name: string;', 'name: string; kind: 1;', ['Newly required: Network.kind']],
  ['a key that became required', 'after?:', 'after:', ['Removed or changed: Network.alerts.after?']],
  ['another parameter', 'amount: bigint', 'amount: number', ['Removed or changed: Store.add']],
  [
    'a change in a type that is not exported',
    'symbol: string',
    'symbol: 1',
    ['Removed or changed: Token.symbol'],
  ],
  [
    'an export that is gone',
    'export interface Network',
    'interface Network',
    ['Removed or changed: Network'],
  ],
])('judges %s', (_, from, to, expected) => {
  expect(TYPES).toContain(from);
  const changes = breakingChanges(surface(TYPES), surface(TYPES.replace(from, to)));
  expect(changes.map((change) => change.split(' = ')[0])).toEqual(expected);
});

it('finds each export, key and method in the reference', () => {
  const read = (path: string) => readFileSync(join(import.meta.dirname, '../..', path), 'utf8');
  const owners =
    'Network|Token|Schema|HandlerOptions|TypedSchema|Store|Nodes|Epochs?|Unbondings|Views|Chains|TestNetwork|field';
  const members = read('scripts/released-sdk.txt').match(
    new RegExp(`(?<=^(${owners})\\.(\\w+\\.)*)\\w+`, 'gm'),
  )!;
  expect(members.length).toBeGreaterThan(80);
  const page = read('docs/writing-a-network/sdk.md');
  const code = page.match(/```.*?```|`[^`]+`/gs)!.join(' ');
  expect([...Object.keys(sdk), ...members].filter((name) => !new RegExp(`\\b${name}\\b`).test(code))).toEqual(
    [],
  );
});
