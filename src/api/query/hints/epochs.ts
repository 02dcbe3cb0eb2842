// The hints for a page of epochs. An epoch's number is whatever a log says, and its steps may lie far apart, so none
// of its sort keys follows from another by itself.
import type { RowField } from '../../../model/definition.js';
import { Submission } from '../../../model/submission.js';
import { join, raw, type Sql, sql } from '../../../postgres/sql.js';
import type { EpochSource } from '../../../store/rollups/epoch-ranges.js';
import {
  blocksOfTimes,
  commonBlocks,
  daysOfDuties,
  daysOfEpochs,
  epochsOfDays,
  fromBlocks,
  type Measure,
  OPENINGS,
  type Range,
  rangeOfDays,
  within,
} from '../../../store/sources/bounds.js';
import { blocksOfSteps } from '../../../store/sources/epoch.js';
import { rowsOf } from '../../../store/sources/rows.js';
import { logTimeAt, type View } from '../../../store/view.js';
import { isListed, parentReferenceOf } from '../fields.js';
import { filterSql, hasTargetSql, type Scope } from '../filter-sql.js';
import type { Filter, Query, SortKey } from '../query.js';
import { columnOf, directed, valueSql } from '../value-sql.js';
import type { Hints } from './hints.js';
import {
  allOf,
  daysByMeasure,
  daysOfView,
  earliestNotDue,
  epochRangesOf,
  type Fixed,
  isOnlyOpen,
  measureOf,
} from './implied.js';
import { conjunctsOf, rangeOf, valuesOf } from './ranges.js';

function isOnKey(filter: Filter, key: RowField): boolean {
  if (filter.kind !== 'compare' && filter.kind !== 'in') return false;
  return filter.field === key || (key.role === 'key' && filter.field.followsId);
}

/** Without this bound, the newest epochs of an old block would be found by passing over all later ones. */
function epochsOfView(sources: readonly EpochSource[], view: View): Range {
  const days = daysOfView(view);
  return { to: days && epochsOfDays(sources, days).to };
}

/** An epoch changes by a step, by running out of time, or with one of its duties. */
function blocksChangedSince(block: number, view: View): Range {
  const byTime = blocksOfTimes({ from: earliestNotDue(view, logTimeAt(Math.max(0, block - 1))) });
  const { from } = epochsOfDays(['duty_lists'], daysOfDuties(sql`changed_block >= ${block}`, view));
  const byDuties = rangeOfDays('block', daysOfEpochs(OPENINGS, { from }));
  return { from: sql`least(${block}::integer, ${byTime.from}, ${byDuties.from})` };
}

/** The blocks in which an epoch that matches has one of its steps. */
function blocksOfMatches(filter: Filter, view: View): Range | undefined {
  if (filter.kind === 'changed') return blocksChangedSince(filter.block, view);
  if (isOnlyOpen(filter)) return blocksOfTimes({ from: earliestNotDue(view, sql`${view.now}::bigint`) });
  const days = daysByMeasure(filter, view);
  if (!days) return undefined;
  const [range, ofDays] = [rangeOf(filter), rangeOfDays('block', days)];
  if (!range || (filter.kind !== 'compare' && filter.kind !== 'in')) return ofDays;
  const measure = measureOf(filter.field);
  if (measure === 'day') return { from: range.from && ofDays.from, to: range.to && ofDays.to };
  return measure === 'time' ? blocksOfTimes(range) : range;
}

/** Ranges that hold the day, the block or the time of every epoch that matches. */
function rangesAlongChain(measure: Measure, filters: readonly Filter[], view: View, day?: Fixed): Range[] {
  const spans = day ? [rangeOfDays('block', sql`d.id = ${day.value}`)] : [];
  const numbers: Range[] = [];
  for (const filter of filters) {
    const blocks = blocksOfMatches(filter, view);
    if (blocks) spans.push(blocks);
    else numbers.push(...epochRangesOf(filter, view));
  }
  const days = allOf(numbers.map((range) => daysOfEpochs(OPENINGS, range)));
  return [
    ...(spans.length > 0 ? [fromBlocks(measure, blocksOfSteps(commonBlocks(spans)))] : []),
    ...(view.isHead ? [] : [fromBlocks(measure, { to: sql`${view.block}::integer` })]),
    ...(days ? [rangeOfDays(measure, days)] : []),
  ];
}

/**
 * The numbers of a page, if all that it asks is that one node or signer has submitted. Its index has them in order,
 * however long it was idle between two of them.
 */
function numbersOfSubmitter(query: Query, key: SortKey, view: View): Sql | undefined {
  const filters = conjunctsOf(query.filter);
  const [related, another] = filters.filter((filter) => !isOnKey(filter, key.field));
  if (another || related?.kind !== 'related' || related.field.role !== 'children') return undefined;
  const scope = { entity: related.field.target(), view, alias: 'work' };
  const [whose, more] = conjunctsOf(related.filter);
  if (scope.entity.type !== Submission || isListed(scope.entity) || more || whose?.kind !== 'in')
    return undefined;
  const [value, second] = valuesOf(whose, 'nodeId', 'signerId') ?? [];
  if (value === undefined || second !== undefined) return undefined;

  const reference = parentReferenceOf(related.field);
  const [owner, epoch] = [columnOf(scope.alias, whose.field), columnOf(scope.alias, reference)];
  const conditions = [
    sql`${owner} BETWEEN ${valueSql(whose.field, value)} AND ${valueSql(whose.field, value)}`,
    hasTargetSql(reference, scope),
    within(epoch, epochsOfView(['submissions'], view)),
    ...filters.flatMap((filter) =>
      filter.kind === 'compare' || filter.kind === 'in'
        ? filterSql({ ...filter, field: reference }, scope)
        : [],
    ),
  ];
  return sql`ARRAY(
    SELECT DISTINCT ON (${owner}, ${epoch}) ${epoch} FROM ${rowsOf(Submission, view, [])} ${raw(scope.alias)}
    WHERE ${join(conditions, ' AND ')} ORDER BY ${join([owner, epoch].map((column) => directed(column, key.descending)))}
    LIMIT ${raw(query.first + query.skip)})`;
}

export function hintsForEpochs(
  query: Query,
  key: SortKey,
  { view, alias }: Scope,
  fixed: readonly Fixed[],
): Hints {
  const day = fixed.find(({ field }) => field.property === 'dayId');
  const filters = conjunctsOf(query.filter);
  const isUnfinished = filters.some((filter) => valuesOf(filter, 'status')?.includes('COMPLETED') === false);
  const byStatus = isUnfinished ? columnOf(alias, { property: 'isUnfinished' }) : undefined;
  const column = columnOf(alias, key.field);
  const isById = key.field.role === 'key';
  if (day && (isById || key.field === day.field))
    return { leading: day.field, branches: [{ conditions: [byStatus] }] };

  const others = filters.filter((filter) => !isOnKey(filter, key.field));
  const inRanges = (ranges: readonly Range[]): (Sql | undefined)[] => [
    byStatus,
    ...ranges.map((range) => within(column, range)),
  ];
  if (isById) {
    const numbers = fixed.length === 0 && numbersOfSubmitter(query, key, view);
    if (numbers) return { branches: [{ conditions: [sql`${column} = ANY(${numbers})`] }] };
    const ranges = [...epochRangesOf({ kind: 'and', filters: others }, view), epochsOfView(OPENINGS, view)];
    return { branches: [{ conditions: inRanges(ranges) }] };
  }

  const measure = measureOf(key.field);
  const ranges = measure ? rangesAlongChain(measure, others, view, day) : [];
  const bounded = { conditions: inRanges(ranges) };
  const withoutKey = { conditions: [byStatus, sql`${column} IS NULL`] };
  return {
    boundsDay: measure === 'block' || measure === 'time',
    branches: key.field.nullable && ranges.length > 0 ? [bounded, withoutKey] : [bounded],
  };
}
