import { Variable } from '../../model/facts.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import type { MappingState } from '../../store/mapping-state.js';
import { fromJson, toJson } from '../../support/json.js';
import type { Journal } from './journal.js';
import { Versions } from './versions.js';

/** Each value that a variable was given, by the block in which it was. */
export async function readHistory(session: Session, name: string): Promise<Map<number, unknown>> {
  const rows = await session.rows<{ block: number; value: string }>(
    sql`SELECT from_block AS block, value FROM variables WHERE id = ${name}`,
  );
  return new Map(rows.map(({ block, value }) => [block, fromJson(value)]));
}

/** Values that last from block to block, and are rolled back with them. The engine's own names start with `$`. */
export class Variables {
  readonly #rows: Versions<Variable>;
  readonly #decoded = new Map<string, unknown>();

  constructor(state: MappingState, journal: Journal) {
    this.#rows = new Versions(Variable, state, journal);
    for (const { id, value } of this.#rows.all()) this.#decoded.set(id, fromJson(value));
  }

  /** Undefined if it has never been set. */
  get(name: string): unknown {
    return this.#decoded.get(name);
  }

  set(name: string, value: unknown): void {
    const text = toJson(value);
    this.#rows.set({ id: name, value: text });
    this.#decoded.set(name, fromJson(text));
  }

  /** The store's `state`: a property for each of these, which has its initial value until it is assigned. */
  asObject(initial: Readonly<Record<string, unknown>>): object {
    const properties = Object.entries(initial).map(([name, value]): [string, PropertyDescriptor] => {
      const first = fromJson(toJson(value));
      const get = (): unknown => (this.#decoded.has(name) ? this.get(name) : first);
      // Assigning the same value leaves no row, so a poller that finds no news leaves no trace of when it ran.
      const set = (next: unknown): void => {
        if (toJson(next) !== toJson(get())) this.set(name, next);
      };
      return [name, { enumerable: true, get, set }];
    });
    return Object.seal(Object.defineProperties({}, Object.fromEntries(properties)));
  }
}
