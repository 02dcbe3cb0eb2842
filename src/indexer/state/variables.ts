import { Variable } from '../../model/facts.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';
import { Versions } from './versions.js';

function encode(value: unknown): string {
  return JSON.stringify(value ?? null, (_, part: unknown) =>
    typeof part === 'bigint' ? { $bigint: String(part) } : part,
  );
}

/** Frozen, since a change inside a value would last only until the next restart. */
function decode(text: string): unknown {
  return JSON.parse(text, (_, part: unknown) => {
    if (typeof part !== 'object' || part === null) return part;
    return '$bigint' in part ? BigInt(part.$bigint as string) : Object.freeze(part);
  });
}

/** Values that last from block to block, and are rolled back with them. The engine's own names start with `$`. */
export class Variables {
  readonly #rows: Versions<Variable>;
  readonly #decoded = new Map<string, unknown>();

  constructor(state: MappingState, journal: Journal) {
    this.#rows = new Versions(Variable, state, journal);
    for (const { id, value } of this.#rows.all()) this.#decoded.set(id, decode(value));
  }

  /** Undefined if it has never been set. */
  get(name: string): unknown {
    return this.#decoded.get(name);
  }

  set(name: string, value: unknown): void {
    const text = encode(value);
    this.#rows.set({ id: name, value: text });
    this.#decoded.set(name, decode(text));
  }

  /** The store's `state`: a property for each of these, which has its initial value until it is assigned. */
  asObject(initial: Readonly<Record<string, unknown>>): object {
    const properties = Object.entries(initial).map(([name, value]): [string, PropertyDescriptor] => {
      const first = decode(encode(value));
      const get = (): unknown => (this.#decoded.has(name) ? this.get(name) : first);
      return [name, { enumerable: true, get, set: (next: unknown) => this.set(name, next) }];
    });
    return Object.seal(Object.defineProperties({}, Object.fromEntries(properties)));
  }
}
