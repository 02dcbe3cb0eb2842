import { tmpdir } from 'node:os';
import { Command as Program } from 'commander';
import { vi } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';
import { execute } from '../../src/cli/execute.js';
import { optionsOf } from '../../src/cli/setting.js';
import { GENERAL } from '../../src/cli/settings.js';

interface Options {
  env?: Record<string, string>;
  cwd?: string;
}

async function parse([first, ...rest]: string[]) {
  const { commands } = await COMMANDS[first!]!();
  const inGroup = commands.find(({ usage }) => usage.split(' ')[1] === rest[0] && rest.length > 0);
  const command = inGroup ?? commands.find(({ usage }) => usage.split(' ')[0] === first)!;
  const program = new Program().allowExcessArguments().exitOverride();
  for (const option of Object.values({ ...command.settings, ...GENERAL }).flatMap(optionsOf))
    program.addOption(option);
  program.parse(rest.slice(inGroup ? 1 : 0), { from: 'user' });
  return [command, program.opts(), program.args] as const;
}

async function run(args: string[], { env = {}, cwd = tmpdir() }: Options) {
  const parsed = await parse(args);
  const output = { stdout: '', stderr: '' };
  const before = { env: process.env, cwd: process.cwd() };
  const spies = [
    // A command's signal handlers would outlive it.
    vi.spyOn(process, 'on').mockReturnValue(process),
    ...(['stdout', 'stderr'] as const).map((name) =>
      vi.spyOn(process[name], 'write').mockImplementation((text) => ((output[name] += String(text)), true)),
    ),
  ];
  process.env = { PATH: process.env.PATH, ...env };
  process.chdir(cwd);
  try {
    const code = await execute(...parsed);
    return { code, ...output };
  } finally {
    process.chdir(before.cwd);
    process.env = before.env;
    for (const spy of spies) spy.mockRestore();
  }
}

let last: Promise<unknown> = Promise.resolve();

/**
 * Does what `runCli` does without starting Node.js, for a command that ends by itself. Commands run one at a time,
 * since each takes over this process's environment, folder and output.
 */
export function runCommand(args: string[], options: Options = {}) {
  const result = last.then(() => run(args, options));
  last = result.catch(() => {});
  return result;
}
