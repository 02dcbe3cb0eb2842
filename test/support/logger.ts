import type { Logger } from '../../src/support/logger.js';

/** A logger that prints nothing and keeps each line for the test to read. */
export function memoryLogger() {
  const lines: { level: string; message: string; fields: object }[] = [];
  const at = (level: string) => (fields: object, message: string) =>
    void lines.push({ level, message, fields });
  const logger: Logger = { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  return { ...logger, lines };
}
