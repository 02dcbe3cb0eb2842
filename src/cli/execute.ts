import { isPassingFailure } from '../postgres/failures.js';
import { messageOf, UserError } from '../support/errors.js';
import type { Command, Context } from './command.js';
import { loadEnvFile } from './env-file.js';
import { readSettings, variablesOf } from './setting.js';
import { GENERAL } from './settings.js';
import { openOutput } from './terminal.js';

const INTERRUPTED = 130;

/** The first signal asks the command to stop. One that comes a while later ends the process at once. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      // Under npm, one Ctrl-C arrives several times.
      if (performance.now() - firstAt > 1000) process.exit(INTERRUPTED);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort(new UserError('Interrupted before it finished: run the command again.'));
    });
  }
  return controller.signal;
}

function describe(error: unknown, withStack: boolean): string {
  if (withStack && error instanceof Error) return error.stack ?? error.message;
  if (error instanceof UserError) return error.message;
  if (isPassingFailure(error)) {
    return `The database failed (${messageOf(error)}): run the command again once it is back.`;
  }
  return `${messageOf(error)} (add --stack-trace to see where this came from)`;
}

/** Runs a command from its flags to its last clean-up, and gives the exit code. */
export async function execute(
  command: Command,
  flags: Record<string, string | boolean>,
  args: readonly string[],
): Promise<number> {
  const cleanUps: (() => unknown)[] = [];
  const failures: unknown[] = [];
  const signal = stopSignal();
  let withStack = false;
  try {
    await loadEnvFile(Object.values({ ...GENERAL, ...command.settings }).flatMap(variablesOf));
    const general = readSettings(GENERAL, flags, process.env);
    withStack = general.stackTrace;
    const output = openOutput(general.logLevel);
    const context: Context = { ...output, signal, defer: (cleanUp) => cleanUps.push(cleanUp) };
    context.defer(() => output.end());
    await command.run(readSettings(command.settings, flags, process.env), context, args);
  } catch (error) {
    failures.push(signal.aborted && !(error instanceof UserError) ? signal.reason : error);
  }
  for (const cleanUp of cleanUps.reverse()) {
    try {
      await cleanUp();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length === 0) return 0;
  process.stderr.write(`loomdex: ${describe(failures[0], withStack)}\n`);
  return signal.aborted ? INTERRUPTED : 1;
}
