import { readFileSync } from 'node:fs';
import { Command as Program } from 'commander';
import { EXAMPLE_NETWORK } from '../networks/list.js';
import { codeOf } from '../support/errors.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands.js';
import { execute } from './execute.js';
import { optionsOf } from './setting.js';
import { GENERAL } from './settings.js';

const FIRST_STEPS = [
  `loomdex demo --network ${EXAMPLE_NETWORK}`,
  `loomdex start --network ${EXAMPLE_NETWORK} --rpc-url https://rpc.example.com`,
  'loomdex rewards --day-start 2026-12-01 --day-end 2026-12-07 --out out',
];

function examplesOf(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

function register(program: Program, command: Command): void {
  const words = command.usage.split(' ');
  const [first = '', second] = words.filter((word) => /^\w/.test(word));
  let parent = program;
  if (second !== undefined) {
    parent = program.commands.find((group) => group.name() === first) ?? program.command(first);
    words.shift();
  }
  const leaf = parent.command(words.join(' ')).description(command.summary);
  if (parent !== program)
    parent.description(parent.commands.map((child) => `${first} ${child.name()}`).join(', '));
  for (const setting of Object.values({ ...command.settings, ...GENERAL })) {
    for (const option of optionsOf(setting)) leaf.addOption(option);
  }
  leaf.addHelpText('after', examplesOf(command.examples));
  leaf.action(async () => {
    process.exitCode = await execute(command, leaf.opts(), leaf.args);
  });
}

// A reader that has seen enough, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE' && codeOf(error) !== 'EIO') throw error;
  });
}

const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as { version: string; description: string };
const program = new Program('loomdex')
  .description(description)
  .version(version)
  .showHelpAfterError('Add --help to see what loomdex takes.')
  // A mistyped flag is repeated with its value, which may be a URL with a key.
  .configureOutput({ outputError: (text, write) => write(text.replace(/(?<=:\/\/|=)[^\s']+/g, '…')) })
  .addHelpText('after', examplesOf(FIRST_STEPS));

const asked = Object.entries(COMMANDS).filter(([name]) => name === process.argv[2]);
for (const [, load] of asked.length > 0 ? asked : Object.entries(COMMANDS)) {
  for (const command of (await load()).commands) register(program, command);
}
await program.parseAsync();
