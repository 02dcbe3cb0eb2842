import { Day } from '../../model/day.js';
import type { AnyEntity, EntityClass, EntityDefinition, RowField } from '../../model/definition.js';
import { Duty } from '../../model/duty.js';
import { Epoch } from '../../model/epoch.js';
import { NodeDay } from '../../model/node-day.js';
import { NodeSnapshot } from '../../model/node-snapshot.js';
import { Node } from '../../model/node.js';
import { Payout } from '../../model/payout.js';
import { SignerDay } from '../../model/signer-day.js';
import { Signer } from '../../model/signer.js';
import { Submission } from '../../model/submission.js';
import { Unbonding } from '../../model/unbonding.js';
import type { Session } from '../../postgres/session.js';
import { identifier, join, type Sql, sql } from '../../postgres/sql.js';
import { inBlocks, type View } from '../view.js';
import { nodeDaySource, signerDaySource, signerSource } from './activity.js';
import { daySource } from './day.js';
import { dutySource } from './duty.js';
import { epochSource } from './epoch.js';
import { factSource, versionSource } from './history.js';
import { nodeSnapshotSource, nodeSource } from './node.js';
import { payoutSource } from './payout.js';
import type { Source } from './source.js';
import { submissionSource } from './submission.js';
import { unbondingSource } from './unbonding.js';

/** An entity that is not here is a plain fact or version. */
const SOURCES = new Map<EntityClass, (view: View) => Source>([
  [Day, daySource],
  [Duty, dutySource],
  [Epoch, epochSource],
  [Node, nodeSource],
  [NodeDay, nodeDaySource],
  [NodeSnapshot, nodeSnapshotSource],
  [Payout, payoutSource],
  [Signer, signerSource],
  [SignerDay, signerDaySource],
  [Submission, submissionSource],
  [Unbonding, unbondingSource],
]);

function sourceOf(entity: EntityDefinition, view: View): Source {
  return (
    SOURCES.get(entity.type)?.(view) ?? (entity.kind === 'version' ? versionSource : factSource)(entity, view)
  );
}

function columnsSql(source: Source, fields: readonly RowField[]): Sql {
  const columns = fields.map(({ property, column }) => {
    const value = source.columns?.[property] ?? (column && sql`t.${identifier(column)}`);
    if (!value) throw new Error(`No source works out ${property}`);
    return sql`${value} AS ${identifier(property)}`;
  });
  return join(columns);
}

/** A value that the source works out for the API alone. The planner may use any other field without being asked. */
function isFigure(field: RowField): boolean {
  return (
    field.role === 'value' &&
    field.column === undefined &&
    field.description !== undefined &&
    !field.followsId
  );
}

/**
 * An entity's rows as they stood in a view, as a subquery to select from. It has a column for each property,
 * under the property's name, and `changedBlock` and `changedAt` (see Source). With `needed`, it lacks the other
 * figures that are worked out, and their joins. PostgreSQL would parse them all, and does not always drop such a join.
 */
export function rowsOf(type: AnyEntity, view: View, needed?: readonly string[]): Sql {
  const entity = view.model.of(type);
  const source = sourceOf(entity, view);
  const isWhole = needed?.includes('changedBlock') ?? true;
  const joins = source.joins ?? [];
  const kept = joins.filter(
    ({ properties }) => isWhole || properties.some((property) => needed?.includes(property)),
  );
  const lacking = joins.flatMap((each) => (kept.includes(each) ? [] : each.properties));
  const isLeftOut = (field: RowField): boolean =>
    lacking.includes(field.property) || (isFigure(field) && needed?.includes(field.property) === false);
  const fields = entity.rowFields.filter((field) => !isLeftOut(field));
  const changes = sql`, ${source.changedBlock} AS "changedBlock", ${source.changedAt ?? sql`NULL::bigint`} AS "changedAt"`;
  return sql`(
    SELECT ${columnsSql(source, fields)} ${isWhole ? changes : sql``}
    FROM ${join([source.from, ...kept.map(({ clause }) => clause)], ' ')} WHERE ${source.where ?? sql`true`})`;
}

/** An entity's rows in a view, in order of id, with the stored fields alone and as the indexer wrote them. */
export function readStored<Row extends object>(
  session: Session,
  type: AnyEntity<Row>,
  view: View,
  where: Sql = sql`true`,
): Promise<Row[]> {
  const entity = view.model.of(type);
  const source = entity.kind === 'version' ? versionSource(entity, view) : sourceOf(entity, view);
  return session.rows(sql`
    SELECT * FROM (SELECT ${columnsSql(source, entity.storedFields)} FROM ${source.from} WHERE ${source.where ?? sql`true`}) e
    WHERE ${where} ORDER BY id`);
}

/** An entity's facts from a block up to the view's, as `readStored` gives them. */
export function readFacts<Row extends object>(
  session: Session,
  type: AnyEntity<Row>,
  view: View,
  from: number,
): Promise<Row[]> {
  const entity = view.model.of(type);
  const source = sourceOf(entity, view);
  return session.rows(sql`
    SELECT ${columnsSql(source, entity.storedFields)} FROM ${source.from}
    WHERE ${inBlocks(sql`t.id`, from, view.block)} ORDER BY 1`);
}
