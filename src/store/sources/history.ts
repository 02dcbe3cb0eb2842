import { type EntityDefinition, tableOf } from '../../model/definition.js';
import { identifier, type Sql, sql } from '../../postgres/sql.js';
import { blockOfSql, indexOfSql } from '../positions.js';
import { isVisible, type View } from '../view.js';
import type { Source } from './source.js';

/** The facts up to the view's block. */
export function factSource(entity: EntityDefinition, view: View, columns: Source['columns'] = {}): Source {
  const blockNumber = blockOfSql(sql`t.id`);
  return {
    from: sql`${identifier(tableOf(entity))} t`,
    where: isVisible(sql`t.id`, view),
    columns: { blockNumber, logIndex: sql`${indexOfSql(sql`t.id`)} - coalesce(t.id_shift, 0)`, ...columns },
    changedBlock: blockNumber,
  };
}

/** A condition on a version named `t`: it is the one that covers the view's block. */
export function isCurrentVersion(view: View): Sql {
  if (view.isHead) return sql`t.to_block IS NULL`;
  return sql`t.from_block <= ${view.block} AND (t.to_block IS NULL OR t.to_block > ${view.block})`;
}

/** The versions that cover the view's block. */
export function versionSource(entity: EntityDefinition, view: View): Source {
  return {
    from: sql`${identifier(tableOf(entity))} t`,
    where: isCurrentVersion(view),
    changedBlock: sql`t.from_block`,
  };
}
