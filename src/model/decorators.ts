import 'reflect-metadata';
import { Field, ID, ObjectType } from 'type-graphql';
import { Column, Entity as Table } from 'typeorm';
import {
  define,
  type EntityClass,
  type FieldDefinition,
  type IdFormat,
  type RowField,
} from './definition.js';
import type { ValueType } from './value-types.js';

type FieldDecorator = (prototype: object, property: string) => void;

interface FieldOptions {
  readonly nullable?: boolean;
  readonly followsId?: boolean;
  /** Part of the table's primary key. */
  readonly primary?: boolean;
}

type Declaration = FieldDefinition & { readonly primary?: boolean };

const declared = new Map<object, Declaration[]>();

function declare(describe: (property: string) => Declaration): FieldDecorator {
  return (prototype, property) => {
    declared.set(prototype, [...(declared.get(prototype) ?? []), describe(property)]);
  };
}

function declarationsOf(prototype: object | null): Declaration[] {
  if (prototype === null) return [];
  return [...declarationsOf(Reflect.getPrototypeOf(prototype)), ...(declared.get(prototype) ?? [])];
}

function propertyOf(
  property: string,
  stored: boolean,
  { nullable = false, followsId = false, primary = false }: FieldOptions,
): Pick<RowField, 'property' | 'column' | 'nullable' | 'followsId'> & { primary: boolean } {
  const column = stored ? property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`) : undefined;
  return { property, column, nullable, followsId, primary };
}

/** The entity's `id`. */
export function Key(type: ValueType, format: IdFormat, description: string): FieldDecorator {
  const options = { primary: true, followsId: true };
  return declare((name) => ({ role: 'key', type, format, description, ...propertyOf(name, true, options) }));
}

/** A column that the API serves, filters and sorts. */
export function Stored(type: ValueType, description: string, options: FieldOptions = {}): FieldDecorator {
  return declare((name) => ({ role: 'value', type, description, ...propertyOf(name, true, options) }));
}

/** A value that the entity's source (src/store/sources) works out in SQL. It filters and sorts like a column. */
export function Derived(type: ValueType, description: string, options: FieldOptions = {}): FieldDecorator {
  return declare((name) => ({ role: 'value', type, description, ...propertyOf(name, false, options) }));
}

/** A column that the API does not show. */
export function Internal(type: ValueType, options: FieldOptions = {}): FieldDecorator {
  return declare((name) => ({
    role: 'value',
    type,
    description: undefined,
    ...propertyOf(name, true, options),
  }));
}

/** The key of another entity, on a property whose name ends in `Id`. */
export function Reference(
  target: () => EntityClass,
  type: ValueType,
  description: string,
  options: FieldOptions & { readonly mayDangle?: boolean } = {},
): FieldDecorator {
  return declare((property) => ({
    role: 'reference',
    name: property.replace(/Id$/, ''),
    target,
    type,
    description,
    mayDangle: options.mayDangle ?? false,
    ...propertyOf(property, true, options),
  }));
}

/** The entities whose reference named `via` points to this one. */
export function Children(target: () => EntityClass, via: string, description: string): FieldDecorator {
  return declare((name) => ({ role: 'children', name, target, via, description }));
}

interface EntityOptions {
  /** For a name whose plural takes more than an s, such as `Slashes`. */
  readonly plural?: string;
  /** Left out where the rows are drawn from other tables. */
  readonly table?: string;
  /** Left out where the API does not show the entity. */
  readonly description?: string;
}

/**
 * Declares a class to TypeORM and type-graphql at once. References and children get their GraphQL fields
 * from the API, which knows their arguments.
 */
export function Entity({ plural, table, description }: EntityOptions): (entity: EntityClass) => void {
  return (entity) => {
    const prototype = entity.prototype as object;
    const fields = declarationsOf(prototype);
    const rowFields = fields.filter((field) => field.role !== 'children');
    for (const field of rowFields) {
      const { property, nullable, primary = false } = field;
      if (table !== undefined && field.column !== undefined) {
        Column({ ...field.type.column, name: field.column, nullable, primary })(prototype, property);
      }
      if (description !== undefined && field.description !== undefined && field.role !== 'reference') {
        const type = field.role === 'key' ? ID : field.type.graphql;
        Field(() => type, { nullable, description: field.description })(prototype, property);
      }
    }
    if (table !== undefined) Table(table)(entity);
    if (description !== undefined) ObjectType({ description })(entity);
    define(entity, { name: entity.name, plural: plural ?? `${entity.name}s`, table, fields, rowFields });
  };
}
