// What is added to a page of a large entity, so that it is read from the right part of the right index. None of it
// changes the answer. docs/internals/query-planning.md gives the reasons.
import type { EntityDefinition, RowField } from '../../../model/definition.js';
import { Epoch } from '../../../model/epoch.js';
import { NodeSnapshot } from '../../../model/node-snapshot.js';
import { Unbonding } from '../../../model/unbonding.js';
import { type Sql, sql } from '../../../postgres/sql.js';
import { DUTY_LETTERS, type DutyStatus } from '../../../rules/duties.js';
import type { EpochSource } from '../../../store/rollups/epoch-ranges.js';
import {
  epochsOfDays,
  inBlockRange,
  isAmongDays,
  rangeOfDays,
  within,
} from '../../../store/sources/bounds.js';
import type { View } from '../../../store/view.js';
import { findField, hasPosition, isListed, nameOf } from '../fields.js';
import { hasTargetSql, lacksTargetSql, mayDangle, positionSql, type Scope } from '../filter-sql.js';
import type { Filter, Query, SortKey } from '../query.js';
import { columnOf } from '../value-sql.js';
import { hintsForEpochs } from './epochs.js';
import {
  allOf,
  daysByEpoch,
  daysByMeasure,
  daysByPlace,
  daysByTallies,
  daysOfView,
  EPOCH_PROPERTIES,
  epochSourceOf,
  type Fixed,
} from './implied.js';
import { conjunctsOf, valuesOf } from './ranges.js';

/** Some of the rows, which one index gives in order. */
export interface Branch {
  readonly conditions: readonly (Sql | undefined)[];
  /** What the first sort key comes to among these rows, if that is simpler than the key. */
  readonly key?: Sql | undefined;
}

export interface Hints {
  /**
   * The reference whose index must be used. Asked for one node's newest rows, PostgreSQL walks the index of the sort
   * key and hopes to meet them soon, which for a node that is long gone means reading the whole table. Sorting by the
   * reference first, with an equality stated as a range, leaves only the indexes that start with it.
   */
  readonly leading?: RowField | undefined;
  /** Whether the branches keep to the days that are asked for, so that the index on the day must not be used. */
  readonly boundsDay?: boolean;
  /** Between them they hold every row that matches, and none twice. */
  readonly branches: readonly Branch[];
}

const NO_HINTS: Hints = { branches: [{ conditions: [] }] };

/** Whether the entity grows with every block, so that its rows must be found by an index. */
export function isLarge(entity: EntityDefinition): boolean {
  return hasPosition(entity) || entity.type === Epoch;
}

/** Whether the entity is a record of staking. It grows with each delegation, and an index has a node's rows in order of id. */
export function isStakeHistory({ type }: EntityDefinition): boolean {
  return type === Unbonding || type === NodeSnapshot;
}

/** Whether the filter lists values that an index finds, and that few rows have. */
export function isPinned({ entity, filter }: Query): boolean {
  const unique = entity.type === Epoch ? ['number'] : ['transactionHash', ...EPOCH_PROPERTIES];
  const indexed = entity.isOwn
    ? []
    : entity.rowFields.filter((field) => field.isIndexed && field.role === 'value');
  const properties = ['id', ...unique, ...indexed.map(({ property }) => property)];
  return conjunctsOf(filter).some((part) => valuesOf(part, ...properties));
}

/** Whether an index gives the rows of one value of this reference in the order of `key`. */
export function canLead(entity: EntityDefinition, field: RowField, key: SortKey | undefined): boolean {
  if (field.role !== 'reference' || isListed(entity) || field.property === 'dayId' || !key || key.via)
    return false;
  return key.field.role === 'key' || (!entity.isOwn && EPOCH_PROPERTIES.includes(key.field.property));
}

/** Conditions on a listed row's list, which spare it from being taken apart. */
function listConditionsOf(
  filters: readonly Filter[],
  { entity, alias }: Scope,
  fixed: readonly Fixed[],
): Sql[] {
  const arrayOf = (property: string): Sql | undefined =>
    findField(entity, property) && columnOf(alias, { property });
  const placeOf = (property: string, array: Sql | undefined): Sql | undefined => {
    const wanted = fixed.find(({ field }) => field.property === property);
    return wanted && array && sql`array_position(${array}, ${wanted.value})`;
  };
  const [node, signer] = [
    placeOf('nodeId', arrayOf('listNodes')),
    placeOf('signerId', arrayOf('listSigners')),
  ];
  const letters = arrayOf('listLetters');
  const byStatus = filters.flatMap((filter) => {
    const wanted = valuesOf(filter, 'status')?.map((status) => DUTY_LETTERS[status as DutyStatus]);
    if (!wanted || !letters) return [];
    const held = node ? sql`substr(${letters}, ${node}, 1)` : letters;
    return sql`translate(${held}, ${wanted.join('')}, '') <> ${held}`;
  });
  return [...[node, signer].flatMap((place) => (place ? sql`${place} IS NOT NULL` : [])), ...byStatus];
}

/** What the hints for a page of facts are drawn from. */
interface Facts {
  readonly scope: Scope;
  readonly filters: readonly Filter[];
  readonly leading: RowField | undefined;
  readonly day: Fixed | undefined;
  /** The days that hold a match, where no index on the rows would find them. */
  readonly tallied: Sql | undefined;
  readonly ofLists: readonly Sql[];
}

/** The days that the conditions on `day` allow. One on a block or a time is a range of positions already. */
function daysNamedBy(filters: readonly Filter[], view: View, day?: Fixed): Sql | undefined {
  const onDays = filters.filter((filter) => 'field' in filter && nameOf(filter.field) === 'day');
  return allOf([day && sql`d.id = ${day.value}`, ...onDays.map((filter) => daysByMeasure(filter, view))]);
}

function hintsInChainOrder({ scope, filters, leading, day, tallied, ofLists }: Facts): Hints {
  const scattered = allOf([tallied, ...filters.map((filter) => daysByEpoch(filter, scope))]);
  const days = allOf([daysNamedBy(filters, scope.view, day), scattered]);
  if (!days) return { leading, branches: [{ conditions: ofLists }] };
  if (day && !leading && epochSourceOf(scope))
    return { leading: day.field, branches: [{ conditions: ofLists }] };
  const dayField = findField(scope.entity, 'dayId');
  if (leading || !scattered || !dayField) {
    const range = inBlockRange(positionSql(scope), rangeOfDays('block', days));
    return { leading, branches: [{ conditions: [...ofLists, range] }] };
  }
  // The days that match may lie far apart, so the index on the day goes from one to the next.
  const chosen = allOf([tallied, daysByPlace(filters, scope), daysOfView(scope.view)]) ?? days;
  return {
    leading: dayField,
    branches: [{ conditions: [...ofLists, isAmongDays(columnOf(scope.alias, dayField), chosen)] }],
  };
}

function hintsByEpoch(
  { scope, filters, leading, day, tallied, ofLists }: Facts,
  key: RowField,
  source: EpochSource,
): Hints {
  const column = columnOf(scope.alias, key);
  const others = filters.filter((filter) => filter.kind === 'related' || !daysByEpoch(filter, scope));
  const days = allOf([
    daysNamedBy([], scope.view, day),
    tallied,
    daysByPlace(others, scope),
    daysOfView(scope.view),
  ]);
  const conditions = [...ofLists, days && within(column, epochsOfDays([source], days))];
  if (!mayDangle(key)) return { leading, branches: [{ conditions }] };
  const withEpoch = { conditions: [...conditions, hasTargetSql(key, scope)], key: column };
  return { leading, branches: [withEpoch, { conditions: [lacksTargetSql(key, scope)] }] };
}

function hintsForFacts(query: Query, key: SortKey, scope: Scope, fixed: readonly Fixed[]): Hints {
  const { entity } = scope;
  const filters = conjunctsOf(query.filter);
  const facts = {
    scope,
    filters,
    // An entity declares its most selective reference first.
    leading: entity.rowFields.find(
      (field) => fixed.some((each) => each.field === field) && canLead(entity, field, key),
    ),
    day: fixed.find(({ field }) => field.property === 'dayId'),
    tallied: isListed(entity) ? daysByTallies(filters, scope, fixed) : undefined,
    ofLists: listConditionsOf(filters, scope, fixed),
  };
  if (key.field.role === 'key') return hintsInChainOrder(facts);
  const source = epochSourceOf(scope);
  if (source && EPOCH_PROPERTIES.includes(key.field.property)) return hintsByEpoch(facts, key.field, source);
  return { branches: [{ conditions: [...facts.ofLists, ...boundsFor(query.filter, scope)] }] };
}

/** A snapshot's id is in no index. It starts with its block, and a node has one snapshot at most in a block. */
function hintsForStakeHistory({ entity, alias }: Scope, fixed: readonly Fixed[]): Hints {
  const node = fixed.find(({ field }) => field.property === 'nodeId')?.field;
  if (entity.type === Unbonding) return { ...NO_HINTS, leading: node };
  const block = findField(entity, 'blockNumber');
  return {
    leading: node ?? block,
    branches: [{ conditions: [], key: node && block && columnOf(alias, block) }],
  };
}

export function hintsFor(query: Query, scope: Scope, fixed: readonly Fixed[]): Hints {
  const [key] = query.order;
  if (isStakeHistory(query.entity) && key?.field.role === 'key' && !key.via)
    return hintsForStakeHistory(scope, fixed);
  if (!isLarge(query.entity) || !key || query.order.some(({ via }) => via)) return NO_HINTS;
  const epoch = fixed.find(({ field }) => field.property === 'epochId');
  if (epoch) return { ...NO_HINTS, leading: epoch.field };
  if (isPinned(query)) return NO_HINTS;
  return (query.entity.type === Epoch ? hintsForEpochs : hintsForFacts)(query, key, scope, fixed);
}

/** The same for a statement that reads every match, in no order. */
export function boundsFor(filter: Filter, scope: Scope): Sql[] {
  if (!hasPosition(scope.entity)) return [];
  const filters = conjunctsOf(filter);
  const days = allOf([
    isListed(scope.entity) ? daysByTallies(filters, scope) : undefined,
    daysNamedBy(filters, scope.view),
  ]);
  return days ? [inBlockRange(positionSql(scope), rangeOfDays('block', days), scope.readsAll)] : [];
}
