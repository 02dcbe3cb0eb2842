import type { ValueType } from './value-types.js';

export type EntityClass<Row extends object = object> = new () => Row;

/** How a key reads as an id: in decimal, as a fixed-width position, as hex, or as it is. */
export type IdFormat = 'number' | 'position' | 'address' | 'text';

interface Property {
  /** Its name in a row. */
  readonly property: string;
  readonly nullable: boolean;
  /** Its column in the entity's table, or nothing if the entity's source works it out. */
  readonly column: string | undefined;
  /** Whether it never falls as the id rises, so that sorting by id sorts by it too. */
  readonly followsId: boolean;
}

export interface KeyField extends Property {
  readonly role: 'key';
  readonly type: ValueType;
  readonly format: IdFormat;
  readonly description: string;
}

export interface ValueField extends Property {
  readonly role: 'value';
  readonly type: ValueType;
  /** A field with no description is kept from the API. */
  readonly description: string | undefined;
}

/** Holds the key of another entity. `nodeId` in a row is `node` in the API. */
export interface ReferenceField extends Property {
  readonly role: 'reference';
  readonly name: string;
  readonly type: ValueType;
  readonly target: () => EntityClass;
  /** Whether the target may not exist. The reference then reads, and filters, as null. */
  readonly mayDangle: boolean;
  readonly description: string;
}

/** The entities whose reference named `via` points here. */
export interface ChildrenField {
  readonly role: 'children';
  readonly name: string;
  readonly target: () => EntityClass;
  readonly via: string;
  readonly description: string;
}

export type RowField = KeyField | ValueField | ReferenceField;
export type FieldDefinition = RowField | ChildrenField;

/** All that an entity class declares. The writer, the sources and the API are generated from it. */
export interface EntityDefinition {
  readonly name: string;
  readonly plural: string;
  readonly table: string | undefined;
  readonly fields: readonly FieldDefinition[];
  /** The fields that have a value in a row. */
  readonly rowFields: readonly RowField[];
}

const definitions = new Map<EntityClass, EntityDefinition>();

export function define(entity: EntityClass, definition: EntityDefinition): void {
  definitions.set(entity, definition);
}

export function definitionOf(entity: EntityClass): EntityDefinition {
  const definition = definitions.get(entity);
  if (!definition) throw new Error(`${entity.name} lacks the @Entity decorator`);
  return definition;
}

export function tableOf(entity: EntityClass): string {
  const { table, name } = definitionOf(entity);
  if (table === undefined) throw new Error(`${name} has no table`);
  return table;
}

/** The fields that the entity declares as columns. */
export function storedFieldsOf(entity: EntityClass): RowField[] {
  return definitionOf(entity).rowFields.filter(({ column }) => column !== undefined);
}
