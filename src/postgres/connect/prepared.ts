import { LRUCache } from 'lru-cache';
import type pg from 'pg';

/** The server holds each prepared statement in memory until it is closed. */
const MOST_STATEMENTS = 50;
const LONGEST_TEXT = 20_000;

/** The statements that one connection has used last. The longest ones take longer to parse than to plan and run. */
export class PreparedStatements {
  readonly #names = new LRUCache<string, string>({
    max: MOST_STATEMENTS,
    dispose: (name): void => this.#close(name),
  });
  #count = 0;

  constructor(private readonly connection: pg.Connection) {}

  /** Nothing if the statement is too long to keep. Send the statement at once. */
  nameFor(text: string): string | undefined {
    if (text.length > LONGEST_TEXT) return undefined;
    if (!this.#names.has(text)) this.#names.set(text, `s${this.#count++}`);
    return this.#names.get(text);
  }

  /** Unlike DEALLOCATE, this message needs no round trip, and is no error for a statement that failed to parse. */
  #close(name: string): void {
    this.connection.close({ type: 'S', name }, true);
    // pg has no call for this, and would remember the text for good.
    Reflect.deleteProperty(
      (this.connection as unknown as { parsedStatements: object }).parsedStatements,
      name,
    );
  }
}
