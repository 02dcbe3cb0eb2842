// The store's `entities`: the tables of a network's own.
import type { EntityDefinition } from '../../model/definition.js';
import { blockOf } from '../../rules/position.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';
import { FieldCopier } from './values.js';
import { Versions } from './versions.js';

interface FactRow {
  id: number;
  blockNumber?: number;
}

class FactTable {
  readonly #fields: FieldCopier;
  readonly #remembered: FactRow[] | undefined;

  constructor(
    private readonly entity: EntityDefinition,
    state: MappingState,
    private readonly journal: Journal,
  ) {
    this.#fields = new FieldCopier(journal.model, entity);
    this.#remembered = state.remembered.get(entity)?.map((row) => ({ ...row, blockNumber: blockOf(row.id) }));
  }

  add(given: object): void {
    const { entity, journal } = this;
    const isLog = entity.kind === 'log';
    if (isLog) journal.requireLog(`A ${entity.name}`);
    const row = isLog ? { timestamp: journal.block.timestamp, dayId: journal.day?.id ?? null } : {};
    const added = journal.add(entity as EntityDefinition<FactRow>, this.#fields.copy<object>(row, given));
    this.#remembered?.push({ ...added, blockNumber: journal.block.number });
  }

  all(): FactRow[] {
    if (!this.#remembered) throw new Error(`Declare ${this.entity.name} as remembered to read its rows`);
    return this.#remembered;
  }

  retract(): void {
    if (this.all().at(-1)?.blockNumber !== this.journal.block.number) return;
    this.all().pop();
    this.journal.retract(this.entity);
  }
}

interface VersionRow {
  id: string;
  isFinal: boolean;
}

class VersionTable {
  readonly #rows: Versions<VersionRow>;
  readonly #fields: FieldCopier;

  constructor(entity: EntityDefinition, state: MappingState, journal: Journal) {
    this.#rows = new Versions(entity as EntityDefinition<VersionRow>, state, journal);
    this.#fields = new FieldCopier(journal.model, entity);
  }

  get(id: string): VersionRow | undefined {
    return this.#rows.get(id.toLowerCase());
  }

  /** In order of id, which is the same after a restart. */
  all(): VersionRow[] {
    return [...this.#rows.all()].sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  set(id: string, given: object): void {
    this.#rows.set(this.#fields.copy({ id: id.toLowerCase(), isFinal: false }, given));
  }

  finish(id: string): void {
    const row = this.get(id);
    if (row) this.#rows.set({ ...row, isFinal: true });
  }
}

export function ownTables(state: MappingState, journal: Journal): Record<string, FactTable | VersionTable> {
  const tables = journal.model.entities
    .filter(({ isOwn }) => isOwn)
    .map(
      (entity) =>
        [
          entity.name,
          new (entity.kind === 'version' ? VersionTable : FactTable)(entity, state, journal),
        ] as const,
    );
  return Object.fromEntries(tables);
}
