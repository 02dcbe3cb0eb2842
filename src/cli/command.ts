import type { Logger } from '../support/logger.js';
import type { Settings, ValuesOf } from './setting.js';

/** What a running command is given. */
export interface Context {
  /** Writes to standard error: JSON lines, or plain sentences in a terminal. */
  readonly logger: Logger;
  /** Aborted by Ctrl-C and SIGTERM. */
  readonly signal: AbortSignal;
  /** Writes a result, and a line break, to standard output. */
  print(text: string): void;
  /** Keeps one line at the foot of the terminal. Undefined where standard error is no terminal. */
  readonly setStatusLine: ((text: string) => void) | undefined;
  /** Runs `cleanUp` when the command ends, however it ends; the last one given runs first. */
  defer(cleanUp: () => unknown): void;
}

export interface Command<Chosen extends Settings = Settings> {
  /** The words that name it, then its arguments: `roster import <file>`. */
  readonly usage: string;
  readonly summary: string;
  /** Whole command lines, for its help. */
  readonly examples: readonly string[];
  readonly settings: Chosen;
  /** It fails by throwing; a UserError is printed as it is. */
  run(settings: ValuesOf<Chosen>, context: Context, args: readonly string[]): Promise<void>;
}

export function command<const Chosen extends Settings>(definition: Command<Chosen>): Command {
  return definition;
}
