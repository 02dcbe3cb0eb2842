import type { Sql } from '../../postgres/sql.js';

/** Where an entity's rows at one block come from. Its own table, if it has one, is named `t`. */
export interface Source {
  readonly from: Sql;
  /** Joins that only some properties need, and `changedBlock` and `changedAt`. */
  readonly joins?: readonly { readonly clause: Sql; readonly properties: readonly string[] }[];
  readonly where?: Sql;
  /** By property. A property that is not here is the column of `t` that the entity declares. */
  readonly columns?: Readonly<Record<string, Sql>>;
  /** The last block with a log that changed the row. */
  readonly changedBlock: Sql;
  /** The chain time at which the row changed with no log, as when an epoch fell due. */
  readonly changedAt?: Sql;
}
