import { z } from 'zod';
import { type RowField, tableOf } from './definition.js';
import type { Model } from './model.js';

const name = z.string().regex(/^[a-z][a-z0-9_]{0,62}$/);
const columns = z.record(name, z.enum(['integer', 'bigint', 'numeric', 'bytea', 'text', 'boolean', 'jsonb']));

/** What a network adds to the tables that the migrations make. A snapshot carries it, so every name is checked. */
export const Shape = z.object({
  nodeIds: z.enum(['integer', 'text']),
  /** By shared table. */
  columns: z.record(name, columns),
  /** By shared table: the added columns that are looked up by value. Left out if there are none. */
  indexed: z.record(name, z.array(name)).optional(),
  tables: z.record(name, z.object({ columns, key: z.array(name), indexes: z.array(z.array(name)) })),
});

export type Shape = z.infer<typeof Shape>;

function columnsOf(fields: readonly RowField[]): z.infer<typeof columns> {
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
