// The names under which an entity is filtered and sorted. Both the schema and the parser are drawn from them.
import {
  type ChildrenField,
  type EntityDefinition,
  isFact,
  type KeyField,
  type ReferenceField,
  type RowField,
} from '../../model/definition.js';
import type { ValueType } from '../../model/value-types.js';
import type { Comparison, SortField, TextMatch } from './query.js';

export type Operator = { readonly meaning: string } & (
  | { readonly kind: 'equal' | 'in'; readonly negated: boolean }
  | { readonly kind: 'compare'; readonly comparison: Comparison }
  | { readonly kind: 'match'; readonly match: TextMatch; readonly negated: boolean; readonly nocase: boolean }
);

export type FilterKey =
  | { readonly field: RowField; readonly operator: Operator }
  | { readonly field: ReferenceField | ChildrenField; readonly operator?: undefined };

type Suffixes = Readonly<Record<string, Operator>>;

function matching(match: TextMatch, nocase: boolean): Suffixes {
  const [ending, note] = nocase ? ['_nocase', ', in any case'] : ['', ''];
  const verb = match.replace('_', ' ');
  const operator = { kind: 'match', match, nocase } as const;
  return {
    [`_${match}${ending}`]: { ...operator, negated: false, meaning: `${verb} this${note}` },
    [`_not_${match}${ending}`]: {
      ...operator,
      negated: true,
      meaning: `does not ${verb.replace(/s\b/, '')} this${note}`,
    },
  };
}

const EQUALITY: Suffixes = {
  '': { kind: 'equal', negated: false, meaning: 'is this' },
  _not: { kind: 'equal', negated: true, meaning: 'is not this' },
  _in: { kind: 'in', negated: false, meaning: 'is one of these' },
  _not_in: { kind: 'in', negated: true, meaning: 'is none of these' },
};

const ORDERED: Suffixes = {
  ...EQUALITY,
  _gt: { kind: 'compare', comparison: '>', meaning: 'is above this' },
  _lt: { kind: 'compare', comparison: '<', meaning: 'is below this' },
  _gte: { kind: 'compare', comparison: '>=', meaning: 'is at least this' },
  _lte: { kind: 'compare', comparison: '<=', meaning: 'is at most this' },
};

const SUFFIXES: Readonly<Record<ValueType['kind'], Suffixes>> = {
  Internal: {},
  Boolean: EQUALITY,
  Enum: EQUALITY,
  Int: ORDERED,
  BigInt: ORDERED,
  Bytes: { ...ORDERED, ...matching('contains', false) },
  String: (['contains', 'starts_with', 'ends_with'] as const).reduce(
    (suffixes, match) => ({ ...suffixes, ...matching(match, false), ...matching(match, true) }),
    ORDERED,
  ),
};

function suffixesOf(field: RowField): Suffixes {
  if (field.role === 'key') return ORDERED;
  return SUFFIXES[field.role === 'reference' ? 'String' : field.type.kind];
}

/** Its name in the API. */
export function nameOf(field: RowField | ChildrenField): string {
  return 'name' in field ? field.name : field.property;
}

export function findField(entity: EntityDefinition, property: string): RowField | undefined {
  return entity.rowFields.find((field) => field.property === property);
}

export function shownFieldsOf(entity: EntityDefinition): RowField[] {
  return entity.rowFields.filter((field) => field.description !== undefined);
}

export function forEachEntity<Result>(
  create: (entity: EntityDefinition) => Result,
): (entity: EntityDefinition) => Result {
  const results = new WeakMap<EntityDefinition, Result>();
  return (entity) => {
    const result = results.get(entity) ?? create(entity);
    results.set(entity, result);
    return result;
  };
}

export const keyOf = forEachEntity((entity): KeyField => {
  const key = entity.rowFields.find((field) => field.role === 'key');
  if (!key) throw new Error(`${entity.name} has no key`);
  return key;
});

/** The reference by which these children point to their parent. */
export function parentReferenceOf({ target, via }: ChildrenField): ReferenceField {
  const reference = target().rowFields.find((field) => nameOf(field) === via);
  if (reference?.role !== 'reference') throw new Error(`${target().name} has no reference named ${via}`);
  return reference;
}

export const filterKeysOf = forEachEntity((entity): ReadonlyMap<string, FilterKey> => {
  const keys = new Map<string, FilterKey>();
  for (const field of entity.fields) {
    if (field.description === undefined) continue;
    if (field.role !== 'children') {
      for (const [suffix, operator] of Object.entries(suffixesOf(field))) {
        keys.set(nameOf(field) + suffix, { field, operator });
      }
    }
    if ('target' in field) keys.set(`${field.name}_`, { field });
  }
  return keys;
});

export const sortFieldsOf = forEachEntity((entity): ReadonlyMap<string, SortField> => {
  const fields = new Map<string, SortField>();
  for (const field of shownFieldsOf(entity)) {
    fields.set(nameOf(field), { field });
    if (field.role !== 'reference') continue;
    for (const far of shownFieldsOf(field.target())) {
      if (far.role !== 'reference') fields.set(`${field.name}__${far.property}`, { via: field, field: far });
    }
  }
  return fields;
});

/**
 * Whether its rows are stored many to a list, and taken apart as they are read. Its source then has `listId`, the
 * position of a row's list, and may have `listNodes`, `listSigners` and `listLetters`, the list's own arrays.
 */
export const isListed = forEachEntity((entity) => findField(entity, 'listId') !== undefined);

/** Whether its id is a position in the chain. */
export function hasPosition(entity: EntityDefinition): boolean {
  return isFact(entity) || isListed(entity);
}
