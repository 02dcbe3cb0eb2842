import { pino } from 'pino';
import type { Logger } from '../support/logger.js';
import { printable } from '../support/printable.js';
import type { Context } from './command.js';

const CLEAR_LINE = '\r\u001b[K';
const PREFIXES: Readonly<Record<string, string>> = { warn: 'Warning: ', error: 'Error: ' };

export interface Output extends Pick<Context, 'logger' | 'print' | 'setStatusLine'> {
  /** Leaves the terminal on a fresh line. */
  end(): void;
}

function loggerTo(level: string, write: (line: string) => void): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    { write },
  );
}

function forPrograms(level: string): Output {
  return {
    logger: loggerTo(level, (line) => process.stderr.write(line)),
    print: (text) => process.stdout.write(`${text}\n`),
    setStatusLine: undefined,
    end: () => undefined,
  };
}

/** A log line shows as its message alone, so a message must stand without its fields. */
function forPeople(level: string): Output {
  let status = '';
  const aboveStatus = (stream: NodeJS.WriteStream, text: string): void => {
    if (status) process.stderr.write(CLEAR_LINE);
    stream.write(`${text}\n`);
    process.stderr.write(status);
  };
  return {
    logger: loggerTo(level, (line) => {
      const entry = JSON.parse(line) as { level: string; msg: string };
      aboveStatus(process.stderr, (PREFIXES[entry.level] ?? '') + printable(entry.msg));
    }),
    print: (text) => aboveStatus(process.stdout, text),
    setStatusLine: (text) => {
      status = text.slice(0, (process.stderr.columns || 120) - 1);
      process.stderr.write(CLEAR_LINE + status);
    },
    end: () => {
      if (status) process.stderr.write('\n');
      status = '';
    },
  };
}

export function openOutput(level: string): Output {
  return process.stderr.isTTY ? forPeople(level) : forPrograms(level);
}
