import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { definitions, settingsPage } from '../../scripts/settings-page.js';
import { COMMANDS } from '../../src/cli/commands.js';
import { GENERAL } from '../../src/cli/settings.js';
import { runCli } from '../support/cli.js';

const commands = (await Promise.all(Object.values(COMMANDS).map((load) => load()))).flatMap(
  (module) => module.commands,
);
const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const settingsOf = (command) =>
  Object.values({ ...command.settings, ...GENERAL }) as { flag: string; variable?: string }[];

it('has an up-to-date page of settings; `npm run docs:settings` writes it', async () => {
  const page = read('docs/settings.md');
  const defined = await definitions((name: string) => import(`../../src/cli/${name}.ts`));
  expect(page).toBe(await settingsPage(page, ...defined));
});

it.each(commands)('gives examples of $usage that use only its own flags', (command) => {
  const flags = settingsOf(command).map(({ flag }) => flag.split(' ')[0]);
  expect(command.examples).not.toEqual([]);
  expect(flags).toEqual(expect.arrayContaining(command.examples.join(' ').match(/--[\w-]+/g) ?? []));
});

it('names only real settings in .env.example', () => {
  const known = commands.flatMap(settingsOf).map(({ variable }) => variable);
  const named = read('.env.example').match(/^\w+(?==)/gm)!;
  expect(named.filter((name) => !known.includes(name))).toEqual([
    'DISBURSER_PRIVATE_KEY',
    'POSTGRES_PASSWORD',
  ]);
});

it('lists every command in its help, with examples', async () => {
  const { code, stdout } = await runCli(['--help']);
  expect(code).toBe(0);
  for (const name of Object.keys(COMMANDS)) expect(stdout).toMatch(new RegExp(`^  ${name}\\b`, 'm'));
  expect(stdout).toContain('Examples:\n  loomdex demo');
});
