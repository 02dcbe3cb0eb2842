import type { AnyEntity, EntityDefinition } from '../../model/definition.js';
import type { VersionRow } from '../../store/commit.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';

/** The rows of a versioned entity that can still change. They are frozen, since an assignment would not be stored. */
export class Versions<Row extends VersionRow & { isFinal?: boolean }> {
  readonly entity: EntityDefinition<Row>;
  readonly #current: Map<Row['id'], Row>;

  constructor(
    type: AnyEntity<Row>,
    state: MappingState,
    private readonly journal: Journal,
  ) {
    this.entity = journal.model.of(type);
    this.#current = new Map(
      (state.versions.get(this.entity) ?? []).map((row) => [row.id, Object.freeze(row) as Row]),
    );
  }

  get(id: Row['id']): Readonly<Row> | undefined {
    return this.#current.get(id);
  }

  all(): Iterable<Readonly<Row>> {
    return this.#current.values();
  }

  /** Saves a new state, unless it equals the last. A final one is forgotten here. */
  set(row: Row): void {
    const last = this.#current.get(row.id);
    if (last && (Object.keys(row) as (keyof Row)[]).every((key) => row[key] === last[key])) return;
    if (row.isFinal) this.#current.delete(row.id);
    else this.#current.set(row.id, Object.freeze(row));
    this.journal.saveVersion(this.entity, row);
  }
}
