import { Day } from '../../model/day.js';
import { definitionOf, type EntityClass } from '../../model/definition.js';
import { Epoch } from '../../model/epoch.js';
import { NodeDay } from '../../model/node-day.js';
import { Node } from '../../model/node.js';
import { Payout } from '../../model/payout.js';
import { SignerDay } from '../../model/signer-day.js';
import { Signer } from '../../model/signer.js';
import { Submission } from '../../model/submission.js';
import { identifier, join, type Sql, sql } from '../../postgres/sql.js';
import type { View } from '../view.js';
import { nodeDaySource, nodeSource, signerDaySource, signerSource } from './activity.js';
import { daySource } from './day.js';
import { epochSource } from './epoch.js';
import { factSource } from './history.js';
import { payoutSource } from './payout.js';
import type { Source } from './source.js';

/** An entity that is not here is a plain fact. */
const SOURCES = new Map<EntityClass, (view: View) => Source>([
  [Day, daySource],
  [Epoch, epochSource],
  [Node, nodeSource],
  [NodeDay, nodeDaySource],
  [Payout, payoutSource],
  [Signer, signerSource],
  [SignerDay, signerDaySource],
  [Submission, (view) => factSource(Submission, view, { epochNumber: sql`t.epoch_id` })],
]);

/**
 * An entity's rows as they stood in a view, as a subquery to select from. It has a column for each property,
 * under the property's name, and `changedBlock` and `changedAt` (see Source). Select only what you need:
 * PostgreSQL then works out nothing else.
 */
export function rowsOf(entity: EntityClass, view: View): Sql {
  const { name, rowFields } = definitionOf(entity);
  const source = SOURCES.get(entity)?.(view) ?? factSource(entity, view);
  const columns = rowFields.map(({ property, column }) => {
    const value = source.columns?.[property] ?? (column && sql`t.${identifier(column)}`);
    if (!value) throw new Error(`The source of ${name} does not work out ${property}`);
    return sql`${value} AS ${identifier(property)}`;
  });
  return sql`(
    SELECT ${join(columns)}, ${source.changedBlock} AS "changedBlock",
           ${source.changedAt ?? sql`NULL::bigint`} AS "changedAt"
    FROM ${source.from} WHERE ${source.where ?? sql`true`})`;
}
