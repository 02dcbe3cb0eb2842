import { join } from 'node:path';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { handlersOf, loadNetwork } from '../../src/cli/network.js';
import { loadFolder } from '../../src/loader/load.js';
import { address, testNetwork } from '../../src/testing/index.js';
import { scratchProject } from '../support/project.js';

const STAKED = 'handlers/staked.ts';
const ADD_STAKE = 'nodes.addStake(args.operator, args.amount);';

describe('loading a folder', () => {
  it.each([
    [STAKED, ADD_STAKE, 'nodes.addStake(;', /Cannot compile \S+handlers\/staked\.ts:6: /],
    [STAKED, '../schema.js', './schema.js', /staked\.ts:2: Could not resolve "\.\/schema\.js"/],
    [
      'schema.ts',
      'field.bigint(',
      'field.uint(',
      /Cannot load \S+schema\.ts:6: field\.uint is not a function/,
    ],
    [
      'schema.ts',
      'field }',
      'fields as field }',
      /(?<!network\.ts): The requested module 'loomdex' .* named 'fields'\. .* use one of .*\bfield\b/,
    ],
    ['network.ts', 'export default', 'export const mine =', /network\.ts exports no network/],
    ['network.ts', "'utc'", "'daily'", /network\.ts is wrong: days is "daily"/],
    ['network.ts', "'mine'", "'polygon'", /name is polygon, as a built-in one's is/],
  ])('names the fault in %s: %s as %s', async (path, from, to, message) => {
    const project = scratchProject();
    project.edit(path, from, to);
    await expect(loadNetwork(project.folder)).rejects.toThrow(message);
  });

  it('never takes a stored name for a path', async () => {
    await expect(handlersOf(undefined, { name: scratchProject().folder })).rejects.toThrow('add --network');
  });

  it('gives each file its own import.meta, and loads libraries, JSON and UTF-16', async () => {
    const project = scratchProject();
    project.write('node_modules/words/package.json', '{"main":"index.js"}');
    project.write('node_modules/words/index.js', "exports.first = require('node:path').basename('/a/Big');");
    project.write('lib/second.txt', 'Blue');
    project.write('lib/third.json', '\ufeff"Net"');
    const title = `import { readFileSync } from 'fs'; import { first } from 'words'; import third from './third.json';
      export const title: string = first + readFileSync(new URL('second.txt', import.meta.url)) + (await third);`;
    project.write('lib/title.ts', Buffer.from(`\ufeff${title}`, 'utf16le'));
    project.edit(
      'network.ts',
      'export default defineNetwork({',
      "import { title } from './lib/title';\nexport default defineNetwork({ title,",
    );
    expect((await loadFolder(project.folder)).title).toBe('BigBlueNet');
  });
});

describe('the fingerprint', () => {
  it.each([
    [false, STAKED, ADD_STAKE, `// Why.\n\n${ADD_STAKE.replace('amount', 'amount as bigint')}`],
    [false, 'schema.ts', "'In wei.'", '"In the smallest unit."'],
    [false, 'network.ts', "node: 'operator', ", ''],
    [false, 'network.ts', 'schema,', "schema, title: 'Mine', pollMs: 100,"],
    [true, STAKED, ADD_STAKE, ADD_STAKE.replace('amount', 'amount * 2n')],
    [true, 'abi/staking.ts', 'uint256 price', 'uint128 price'],
    [true, 'network.ts', ', onReported]', ']'],
    [true, 'network.ts', 'schema,', 'schema, alerts: { silentAfterSeconds: 60 },'],
  ])('changes (%s) with %s: %s', async (changes, path, from, to) => {
    const edited = scratchProject();
    edited.edit(path, from, to);
    const [before, after] = [await loadFolder(scratchProject().folder), await loadFolder(edited.folder)];
    expect(after.revision !== before.revision).toBe(changes);
  });
});

describe("a handler's mistake", () => {
  async function stakeWith(code: string) {
    const project = scratchProject();
    project.edit(STAKED, '{ nodes, entities }', '{ nodes, entities, views }');
    project.edit(STAKED, ADD_STAKE, code);
    if (code.includes('await')) project.edit(STAKED, '({ args }', 'async ({ args }');
    project.edit(STAKED, "schema.js';", "schema.js'; import { BadLog, UserError } from 'loomdex';");
    // The project's own copy must not be the one that is used.
    project.write('node_modules/loomdex/package.json', '{"main":"index.js"}');
    project.write('node_modules/loomdex/index.js', 'throw new Error("another copy")');
    const network = await testNetwork(project.folder, { databaseUrl: inject('databaseUrl') });
    onTestFinished(() => network.close());
    network.setView('staking', 'stakeOf', [address(1)], 7n);
    network.emit('staking', 'Staked', { operator: address(1), amount: 5n });
    return { network, file: join(project.folder, STAKED) };
  }

  it.each([
    ['args.amount.nothing.more;', 6, 'Cannot read properties of undefined'],
    [
      'nodes.update(args.operator, { stake: args.amout });',
      6,
      'no argument named amout: use one of operator, amount',
    ],
    ["throw new UserError('Not now.');", 6, 'Not now. Nothing'],
    ['nodes.update(args.operator, { stakes: 1n });', 6, 'Node has no field named stakes: use one of'],
    ['nodes.get(args.operator).stake = 1n;', 6, "Cannot assign to read only property 'stake'"],
    [
      "nodes.addStake(args.operator, views.read(Staking, 'stakeOf', args.operator));",
      6,
      'amount is a promise',
    ],
    [
      "if (views.read(Staking, 'stakeOf', args.operator)) return;",
      4,
      'It ended before the view staking.stakeOf',
    ],
    ["await views.read(Staking, 'stakeOf', '0x' + '2'.repeat(40));", 4, 'The view staking.stakeOf(0x2222'],
  ])('names the file, the event and the transaction: %s', async (code, line, cause) => {
    const { network, file } = await stakeWith(code);
    const message = await network.index().catch((error) => error.message);
    expect(message).toContain(`The handler of staking.Staked failed at ${file}:${line}, on log 0 of block 2`);
    expect(message).toMatch(/in transaction 0x[0-9a-f]{64}: /);
    expect(message).toContain(cause);
  });

  it("is not one where it throws the SDK's BadLog", async () => {
    const { network } = await stakeWith("throw new BadLog('too odd');");
    expect(await network.query('{ indexingErrors { message } }')).toEqual({
      indexingErrors: [{ message: 'too odd' }],
    });
  });
});
