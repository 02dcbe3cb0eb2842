import { type EntityClass, tableOf } from '../../model/definition.js';
import { blockOfSql, indexOfSql } from '../positions.js';
import { identifier, type Sql, sql } from '../../postgres/sql.js';
import { isVisible, type View } from '../view.js';
import type { Source } from './source.js';

/** The facts up to the view's block. */
export function factSource(entity: EntityClass, view: View, columns: Source['columns'] = {}): Source {
  const blockNumber = blockOfSql(sql`t.id`);
  return {
    from: sql`${identifier(tableOf(entity))} t`,
    where: isVisible(sql`t.id`, view),
    columns: { blockNumber, logIndex: indexOfSql(sql`t.id`), ...columns },
    changedBlock: blockNumber,
  };
}

/** A condition on a version named `t`: it is the one that covers the view's block. */
export function isCurrentVersion(view: View): Sql {
  if (view.isHead) return sql`t.to_block IS NULL`;
  return sql`t.from_block <= ${view.block} AND (t.to_block IS NULL OR t.to_block > ${view.block})`;
}
