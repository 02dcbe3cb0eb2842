// The neutral query. Arguments are parsed into it, and SQL is written from it; it knows of neither.
import type { ChildrenField, EntityDefinition, ReferenceField, RowField } from '../../model/definition.js';

/** A number, hex with `0x`, text, or the name of an enum's value. */
export type Value = bigint | string | boolean;

export type Comparison = '<' | '<=' | '>' | '>=';
export type TextMatch = 'contains' | 'starts_with' | 'ends_with';

export type Filter =
  | { readonly kind: 'and' | 'or'; readonly filters: readonly Filter[] }
  | { readonly kind: 'not'; readonly filter: Filter }
  | { readonly kind: 'related'; readonly field: ReferenceField | ChildrenField; readonly filter: Filter }
  | { readonly kind: 'changed'; readonly block: number }
  | { readonly kind: 'null'; readonly field: RowField; readonly negated: boolean }
  | FieldTest;

/** A test that a null never passes, negated or not. */
export type FieldTest = { readonly field: RowField } & (
  | { readonly kind: 'in'; readonly values: readonly Value[]; readonly negated: boolean }
  | {
      readonly kind: 'compare';
      readonly comparison: Comparison;
      readonly value: Value;
      /** Compares the id as it is written. */
      readonly asText?: boolean;
    }
  | {
      readonly kind: 'match';
      readonly match: TextMatch;
      readonly value: string;
      readonly negated: boolean;
      readonly nocase: boolean;
    }
);

export const EVERYTHING: Filter = { kind: 'and', filters: [] };
export const NOTHING: Filter = { kind: 'or', filters: [] };

/** A field of the entity, or of the one that `via` points to. */
export interface SortField {
  readonly via?: ReferenceField;
  readonly field: RowField;
}

export interface SortKey extends SortField {
  readonly descending: boolean;
}

export interface Query {
  readonly entity: EntityDefinition;
  readonly filter: Filter;
  /** It ends with the id, so no two rows tie. */
  readonly order: readonly SortKey[];
  /** Keys that were asked for just before the id, and are left out of `order` since the id gives their order too. */
  readonly impliedKeys?: readonly SortKey[];
  readonly first: number;
  readonly skip: number;
}

/** The properties that a filter reads from its own rows. */
export function propertiesIn(filter: Filter): string[] {
  if (filter.kind === 'changed') return ['changedBlock'];
  if ('field' in filter) return [filter.field.role === 'children' ? 'id' : filter.field.property];
  return filter.kind === 'not' ? propertiesIn(filter.filter) : filter.filters.flatMap(propertiesIn);
}
