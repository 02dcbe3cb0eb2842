// The days and the epochs outside which a filter can match nothing.
import { Day } from '../../../model/day.js';
import type { ReferenceField, RowField } from '../../../model/definition.js';
import { Duty } from '../../../model/duty.js';
import { Submission } from '../../../model/submission.js';
import { join, type Sql, sql } from '../../../postgres/sql.js';
import type { DutyStatus } from '../../../rules/duties.js';
import type { EpochSource } from '../../../store/rollups/epoch-ranges.js';
import {
  daysOfDuties,
  daysOfEpochs,
  daysOfSubmissions,
  daysWithin,
  epochsOfDays,
  type Measure,
  OPENINGS,
  type Range,
} from '../../../store/sources/bounds.js';
import { rowsOf } from '../../../store/sources/rows.js';
import { logTimeAt, type View } from '../../../store/view.js';
import { filterSql, type Scope } from '../filter-sql.js';
import { type Filter, propertiesIn } from '../query.js';
import { arraySql } from '../value-sql.js';
import { blocksOf, conjunctsOf, rangeOf, valuesOf } from './ranges.js';

type Subject = Pick<Scope, 'entity' | 'view'>;

/** The properties that rise along the chain, each with what it measures. */
const MEASURES: Readonly<Record<string, Measure | undefined>> = {
  dayId: 'day',
  blockNumber: 'block',
  assignedBlock: 'block',
  timestamp: 'time',
  releasedAt: 'time',
  assignedAt: 'time',
};

export function measureOf(field: RowField): Measure | undefined {
  return field.isOwn ? undefined : MEASURES[field.property];
}

export const EPOCH_PROPERTIES = ['epochId', 'epochNumber'];

export function epochSourceOf({ entity }: Subject): EpochSource | undefined {
  if (entity.type === Duty) return 'duty_lists';
  return entity.type === Submission ? 'submissions' : undefined;
}

export function allOf(conditions: readonly (Sql | undefined)[]): Sql | undefined {
  const given = conditions.filter((condition) => condition !== undefined);
  return given.length > 0 ? sql`(${join(given, ' AND ')})` : undefined;
}

export function daysOfView(view: View): Sql | undefined {
  return view.isHead ? undefined : daysWithin('day', { to: sql`${view.day?.id ?? 0}::integer` });
}

/** From a condition on a day, a block or a time. */
export function daysByMeasure(filter: Filter, view: View): Sql | undefined {
  if (filter.kind === 'related' && filter.field.role === 'reference' && filter.field.property === 'dayId') {
    const matches = filterSql(filter.filter, { entity: view.model.of(Day), view, alias: 'chosen' });
    return sql`d.id IN (SELECT id FROM ${rowsOf(Day, view, propertiesIn(filter.filter))} chosen WHERE ${matches})`;
  }
  if (filter.kind !== 'compare' && filter.kind !== 'in') return undefined;
  const [measure, range] = [measureOf(filter.field), rangeOf(filter)];
  return measure && range && daysWithin(measure, range);
}

/** From a condition on the epoch of a submission or a duty. */
export function daysByEpoch(filter: Filter, subject: Subject): Sql | undefined {
  const source = epochSourceOf(subject);
  if (!source || !('field' in filter) || filter.field.role === 'children') return undefined;
  if (!EPOCH_PROPERTIES.includes(filter.field.property)) return undefined;
  const ranges = filter.kind === 'related' ? epochRangesOf(filter.filter, subject.view) : [rangeOf(filter)];
  return allOf(ranges.map((range) => range && daysOfEpochs([source], range)));
}

/** A reference that has one value in all the rows that are asked for. */
export interface Fixed {
  readonly field: ReferenceField;
  readonly value: Sql;
}

/** Conditions on a row of either kind of tally. */
function whoseTallies(filters: readonly Filter[], fixed: readonly Fixed[]): Sql[] {
  const columns: Readonly<Record<string, Sql | undefined>> = {
    nodeId: sql`node_id`,
    signerId: sql`signer_id`,
  };
  const listed = filters.flatMap((filter) =>
    filter.kind === 'in' && !filter.negated
      ? { field: filter.field, value: sql`ANY(${arraySql(filter.field, filter.values)})` }
      : [],
  );
  return [...fixed, ...listed].flatMap(({ field, value }) => {
    const column = columns[field.property];
    return column ? sql`${column} = ${value}` : [];
  });
}

function dutyTalliesOf(filter: Filter): Sql | undefined {
  if (filter.kind === 'changed') return sql`changed_block >= ${filter.block}`;
  // A list that has ended stays as it is, so today's tallies cover a past view too. None counts a pending duty.
  const mayHave: Record<DutyStatus, Sql> = {
    DONE: sql`done > 0`,
    MISSED: sql`missed > 0`,
    UNKNOWN: sql`due > done + missed`,
    PENDING: sql`false`,
  };
  const statuses = valuesOf(filter, 'status')?.map((status) => mayHave[status as DutyStatus]);
  return statuses && sql`(${join([sql`false`, ...statuses], ' OR ')})`;
}

/** From the conditions on a submission's node and signer, or on a duty's node, status and last change. */
export function daysByTallies(
  filters: readonly Filter[],
  subject: Subject,
  fixed: readonly Fixed[] = [],
): Sql | undefined {
  const source = epochSourceOf(subject);
  const ofDuties = source === 'duty_lists' ? filters.map(dutyTalliesOf) : [];
  const tally = source && allOf([...whoseTallies(filters, fixed), ...ofDuties]);
  return tally && (source === 'duty_lists' ? daysOfDuties(tally, subject.view) : daysOfSubmissions(tally));
}

/** From every condition on a submission or a duty that tells its place in the chain. */
export function daysByPlace(filters: readonly Filter[], subject: Subject): Sql | undefined {
  return allOf(
    filters.map((filter) => {
      if (filter.kind === 'changed' && subject.entity.type !== Duty)
        return daysWithin('block', { from: sql`${filter.block}::integer` });
      const blocks = 'field' in filter && filter.field.role === 'key' ? blocksOf(filter) : undefined;
      if (blocks) return daysWithin('block', blocks);
      return daysByMeasure(filter, subject.view) ?? daysByEpoch(filter, subject);
    }),
  );
}

/** The epochs that have a submission, or a duty, that matches. */
function epochsByChildren(filter: Filter, subject: Subject): Range | undefined {
  const [source, filters] = [epochSourceOf(subject), conjunctsOf(filter)];
  if (!source) return undefined;
  const days = allOf([daysByTallies(filters, subject), daysByPlace(filters, subject)]);
  return days && epochsOfDays([source], days);
}

/** When the oldest epoch was opened that had not yet run out of time at `now`. */
export function earliestNotDue({ model }: View, now: Sql): Sql {
  return sql`${now} - ${model.network.epochs.missedAfterSeconds ?? 0}::bigint`;
}

function daysNotYetDue(view: View, now: Sql): Sql {
  return daysWithin('time', { from: earliestNotDue(view, now) });
}

export function isOnlyOpen(filter: Filter): boolean {
  return valuesOf(filter, 'status')?.every((status) => status === 'OPEN') ?? false;
}

function epochsChangedSince(block: number, view: View): Range {
  const days = sql`${daysWithin('block', { from: sql`${block}::integer` })}
    OR ${daysNotYetDue(view, logTimeAt(Math.max(0, block - 1)))} OR ${daysOfDuties(sql`changed_block >= ${block}`, view)}`;
  return { from: epochsOfDays([...OPENINGS, 'submissions', 'duty_lists'], days).from };
}

function epochRangeOf(filter: Filter, view: View): Range | undefined {
  if (filter.kind === 'changed') return epochsChangedSince(filter.block, view);
  if (filter.kind === 'related' && filter.field.role === 'children')
    return epochsByChildren(filter.filter, { entity: filter.field.target(), view });
  if ((filter.kind === 'compare' || filter.kind === 'in') && filter.field.followsId) return rangeOf(filter);
  const days = isOnlyOpen(filter)
    ? daysNotYetDue(view, sql`${view.now}::bigint`)
    : daysByMeasure(filter, view);
  return days && epochsOfDays(OPENINGS, days);
}

/** Ranges that hold the number of every epoch that matches. */
export function epochRangesOf(filter: Filter, view: View): Range[] {
  return conjunctsOf(filter).flatMap((part) => epochRangeOf(part, view) ?? []);
}
