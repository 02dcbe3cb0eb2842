import type { Day } from '../../model/day.js';
import type { AnyEntity, EntityDefinition } from '../../model/definition.js';
import { IndexingError } from '../../model/indexing-error.js';
import type { Model } from '../../model/model.js';
import { positionOf } from '../../rules/position.js';
import type { Log } from '../../sdk/handlers.js';
import type { Changes, NewVersions, VersionRow } from '../../store/commit.js';

/** A row as it is handed over: its place in the chain is filled in here. */
export type Unplaced<Row> = Omit<Row, 'id' | 'transactionHash' | 'idShift'>;

/** Knows where in the chain the handlers stand, and collects what they change until it is taken to be written. */
export class Journal {
  readonly block = { number: 0, hash: '', timestamp: 0 };
  /** Known only in a block that can start a day. */
  parentHash = '';
  /** The log that is being handled, if any. */
  log: Log | undefined;
  day: Day | undefined;
  /** Rises with everything that a handler changes. */
  changeCount = 0;

  readonly #nextIds = new Map<EntityDefinition, number>();
  #appended = new Map<EntityDefinition, object[]>();
  #versions = new Map<EntityDefinition, NewVersions>();
  #days = new Map<number, Day>();

  constructor(readonly model: Model) {}

  /**
   * Takes ids for new rows, and gives the first. A log's row has the log's position if that is free. Otherwise ids
   * count on within the block.
   */
  takeId(entity: EntityDefinition, count = 1): number {
    const index = entity.kind === 'log' ? (this.log?.logIndex ?? 0) : 0;
    const position = positionOf(this.block.number, index);
    // A log has one error at most, and that of a day's start comes before those of the block's earlier logs.
    if (entity.type === IndexingError) return position;
    const id = Math.max(position, this.#nextIds.get(entity) ?? 0);
    this.#nextIds.set(entity, id + count);
    return id;
  }

  /** Appends a fact, which is completed in place. */
  add<Row extends { id: number }>(type: AnyEntity<Row>, unplaced: Unplaced<Row>, ids = 1): Row {
    const entity = this.model.of(type);
    const row = unplaced as Record<string, unknown>;
    const id = (row.id = this.takeId(entity, ids));
    if (entity.kind === 'log') {
      row.transactionHash = this.log?.transactionHash ?? null;
      row.idShift = id - positionOf(this.block.number, this.log?.logIndex ?? 0) || null;
    }
    this.append(entity, row);
    return row as Row;
  }

  append(entity: EntityDefinition, row: object): void {
    this.changeCount++;
    const rows = this.#appended.get(entity);
    if (rows) rows.push(row);
    else this.#appended.set(entity, [row]);
  }

  /** Takes back the last fact of an entity. It must be of this block. */
  retract(entity: EntityDefinition): void {
    const row = this.#appended.get(entity)?.pop() as { id: number } | undefined;
    if (row) this.#nextIds.set(entity, row.id);
  }

  /** Saves a state of something. Of several in one block, only the last is kept. */
  saveVersion(entity: EntityDefinition, row: VersionRow): void {
    this.changeCount++;
    const changed: NewVersions = this.#versions.get(entity) ?? new Map<VersionRow['id'], VersionRow[]>();
    const versions = changed.get(row.id) ?? [];
    const { number } = this.block;
    const last = versions.at(-1);
    if (last?.fromBlock === number) {
      // A hundred signatures of one log each save a state, and a new object for each shows in the profile.
      Object.assign(last, row, { fromBlock: number, toBlock: null });
      return;
    }
    if (last) last.toBlock = number;
    versions.push({ ...row, fromBlock: number, toBlock: null });
    this.#versions.set(entity, changed.set(row.id, versions));
  }

  /** The last day that is saved is the open one. */
  saveDay(day: Day): void {
    this.day = day;
    this.#days.set(day.id, day);
  }

  /** For what has no meaning without a transaction. */
  requireLog(what: string): void {
    if (!this.log) throw new Error(`${what} can only be recorded by the handler of an event`);
  }

  /** The changes since the last call. Call it between blocks. */
  take(): Changes {
    const changes = { appended: this.#appended, versions: this.#versions, days: [...this.#days.values()] };
    this.#appended = new Map();
    this.#versions = new Map();
    this.#days = new Map();
    return changes;
  }
}
