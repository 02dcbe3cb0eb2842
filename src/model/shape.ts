import { type RowField, tableOf } from './definition.js';
import type { Model } from './model.js';
import type { ColumnType } from './value-types.js';

type Columns = Record<string, ColumnType>;

/** What a network adds to the tables that the migrations make. */
export interface Shape {
  nodeIds: 'integer' | 'text';
  /** By shared table. */
  columns: Record<string, Columns>;
  /** By shared table: the added columns that are looked up by value. Left out if there are none. */
  indexed?: Record<string, string[]> | undefined;
  tables: Record<string, { columns: Columns; key: string[]; indexes: string[][] }>;
}

function columnsOf(fields: readonly RowField[]): Columns {
  return Object.fromEntries(fields.map(({ column = '', type }) => [column, type.column.type]));
}

export function shapeOf(model: Model): Shape {
  const shape: Shape = { nodeIds: model.has('numberedNodes') ? 'integer' : 'text', columns: {}, tables: {} };
  for (const entity of model.entities) {
    const { storedFields, kind } = entity;
    const added = storedFields.filter(({ isOwn }) => isOwn);
    if (entity.isOwn) {
      const indexes = added.filter(({ isIndexed }) => isIndexed).map(({ column = '' }) => [column, 'id']);
      shape.tables[tableOf(entity)] = {
        columns: columnsOf(storedFields),
        key: kind === 'version' ? ['id', 'from_block'] : ['id'],
        indexes: kind === 'version' ? [...indexes, ['from_block'], ['to_block']] : indexes,
      };
    } else if (added.length > 0) {
      shape.columns[tableOf(entity)] = columnsOf(added);
      const indexed = Object.keys(
        columnsOf(added.filter(({ isIndexed, role }) => isIndexed && role === 'value')),
      );
      if (indexed.length > 0) shape.indexed = { ...shape.indexed, [tableOf(entity)]: indexed };
    }
  }
  return shape;
}
