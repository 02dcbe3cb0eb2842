import 'reflect-metadata';
import { Column, Entity as Table } from 'typeorm';
import {
  declare,
  type DeclaredField,
  type EntityClass,
  type IdFormat,
  type RowField,
  storedName,
} from './definition.js';
import type { Trait } from './description.js';
import type { ValueType } from './value-types.js';

type FieldDecorator = (prototype: object, property: string) => void;

interface FieldOptions {
  readonly nullable?: boolean;
  readonly followsId?: boolean;
  /** Part of the table's primary key. */
  readonly primary?: boolean;
  /** The API shows it only on networks that have this. */
  readonly needs?: Trait;
  /** It exists only on networks that have this. */
  readonly onlyWith?: Trait;
  /** It can be null on networks that have this. */
  readonly nullableWith?: Trait;
}

const declared = new Map<object, DeclaredField[]>();

function field(describe: (property: string) => DeclaredField): FieldDecorator {
  return (prototype, property) => {
    declared.set(prototype, [...(declared.get(prototype) ?? []), describe(property)]);
  };
}

/** The fields of a class and of those that it extends. One that is declared again replaces the first. */
export function fieldsOf(prototype: object | null): DeclaredField[] {
  if (prototype === null) return [];
  const all = [...fieldsOf(Reflect.getPrototypeOf(prototype)), ...(declared.get(prototype) ?? [])];
  return [
    ...new Map(all.map((each) => [each.role === 'children' ? each.name : each.property, each])).values(),
  ];
}

function propertyOf(
  property: string,
  stored: boolean,
  { nullable = false, followsId = false, ...rest }: FieldOptions,
): Pick<RowField, 'property' | 'column' | 'nullable' | 'followsId'> & FieldOptions {
  return { ...rest, property, column: stored ? storedName(property) : undefined, nullable, followsId };
}

/** The entity's `id`. */
export function Key(type: ValueType, format: IdFormat, description: string): FieldDecorator {
  const options = { primary: true, followsId: true };
  return field((name) => ({ role: 'key', type, format, description, ...propertyOf(name, true, options) }));
}

/** A column that the API serves, filters and sorts. */
export function Stored(type: ValueType, description: string, options: FieldOptions = {}): FieldDecorator {
  return field((name) => ({ role: 'value', type, description, ...propertyOf(name, true, options) }));
}

/** A value that the entity's source (src/store/sources) works out in SQL. It filters and sorts like a column. */
export function Derived(type: ValueType, description: string, options: FieldOptions = {}): FieldDecorator {
  return field((name) => ({ role: 'value', type, description, ...propertyOf(name, false, options) }));
}

/** A column that the API does not show. With `derived`, the entity's source works it out. */
export function Internal(type: ValueType, options: FieldOptions & { derived?: true } = {}): FieldDecorator {
  const stored = !options.derived;
  return field((name) => ({
    role: 'value',
    type,
    description: undefined,
    ...propertyOf(name, stored, options),
  }));
}

/** The key of another entity, on a property whose name ends in `Id`. */
export function Reference(
  target: () => EntityClass,
  type: ValueType,
  description: string,
  { mayDangle = false, ...options }: FieldOptions & { readonly mayDangle?: boolean } = {},
): FieldDecorator {
  return field((property) => ({
    role: 'reference',
    name: property.replace(/Id$/, ''),
    target,
    type,
    description,
    mayDangle,
    ...propertyOf(property, true, options),
  }));
}

/** The entities whose reference named `via` points to this one. */
export function Children(target: () => EntityClass, via: string, description: string): FieldDecorator {
  return field((name) => ({ role: 'children', name, target, via, description }));
}

interface EntityOptions {
  /** For a name whose plural takes more than an s, such as `Duties`. */
  readonly plural?: string;
  /** Left out where the rows are drawn from other tables. */
  readonly table?: string;
  /** Left out where the API does not show the entity. */
  readonly description?: string;
}

/** Declares a class to TypeORM, and to the model from which each network's tables and API are drawn. */
export function Entity({ plural, table, description }: EntityOptions): (entity: EntityClass) => void {
  return (entity) => {
    const prototype = entity.prototype as object;
    const fields = fieldsOf(prototype);
    if (table !== undefined) {
      for (const each of fields) {
        if (each.role === 'children' || each.column === undefined) continue;
        const { column: name, nullable, primary = false } = each;
        Column({ ...each.type.column, name, nullable, primary })(prototype, each.property);
      }
      Table(table)(entity);
    }
    declare(entity, { name: entity.name, plural: plural ?? `${entity.name}s`, table, description, fields });
  };
}
