import type { Trait } from './description.js';
import type { ValueType } from './value-types.js';

/** A shared entity, as it is declared. `Model.of` gives what it is on one network. */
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
  /** Whether the network added it. */
  readonly isOwn?: boolean;
  /** Whether the network asked for an index on it. */
  readonly isIndexed?: boolean;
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
export interface ReferenceField<Target = EntityDefinition> extends Property {
  readonly role: 'reference';
  readonly name: string;
  readonly type: ValueType;
  readonly target: () => Target;
  /** Whether the target may not exist. The reference then reads, and filters, as null. */
  readonly mayDangle: boolean;
  readonly description: string;
}

/** The entities whose reference named `via` points here. */
export interface ChildrenField<Target = EntityDefinition> {
  readonly role: 'children';
  readonly name: string;
  readonly target: () => Target;
  readonly via: string;
  readonly description: string;
}

export type RowField<Target = EntityDefinition> = KeyField | ValueField | ReferenceField<Target>;
export type FieldDefinition<Target = EntityDefinition> = RowField<Target> | ChildrenField<Target>;

/** How an entity keeps its history. docs/internals/storage.md explains each. */
export type EntityKind = 'log' | 'fact' | 'version' | 'other';

/** An entity on one network. The writer, the sources and the API are generated from it. */
export interface EntityDefinition<Row extends object = object> {
  readonly name: string;
  readonly plural: string;
  /** Nothing where the API does not show the entity. */
  readonly description: string | undefined;
  /** Nothing where the rows are drawn from other tables. */
  readonly table: string | undefined;
  readonly kind: EntityKind;
  /** The shared class or, for an entity of the network's own, one that only stands for it. */
  readonly type: EntityClass<Row>;
  readonly isOwn: boolean;
  readonly fields: readonly FieldDefinition[];
  /** The fields that have a value in a row. */
  readonly rowFields: readonly RowField[];
  /** The fields that are columns. */
  readonly storedFields: readonly RowField[];
}

/** An entity in either form. */
export type AnyEntity<Row extends object = object> = EntityClass<Row> | EntityDefinition<Row>;

export type DeclaredField = FieldDefinition<EntityClass> & {
  /** Part of the table's primary key. */
  readonly primary?: boolean;
  /** The API shows it only on networks that have this. */
  readonly needs?: Trait | undefined;
  /** It exists only on networks that have this. */
  readonly onlyWith?: Trait | undefined;
  /** It can be null on networks that have this. */
  readonly nullableWith?: Trait | undefined;
};

/** What a shared class declares. */
export interface Declaration extends Pick<EntityDefinition, 'name' | 'plural' | 'description' | 'table'> {
  readonly fields: readonly DeclaredField[];
}

const declarations = new Map<EntityClass, Declaration>();

export function declare(entity: EntityClass, declaration: Declaration): void {
  declarations.set(entity, declaration);
}

export function declarationOf(entity: EntityClass): Declaration {
  const declaration = declarations.get(entity);
  if (!declaration) throw new Error(`${entity.name} lacks the @Entity decorator`);
  return declaration;
}

export function tableOf({ table, name }: EntityDefinition): string {
  if (table === undefined) throw new Error(`${name} has no table`);
  return table;
}

/** Whether its rows never change, so that a row's id tells its block. */
export function isFact({ kind }: EntityDefinition): boolean {
  return kind === 'log' || kind === 'fact';
}

/** `startBlock` is stored as `start_block`, and `NodePrices` as `node_prices`. */
export function storedName(name: string): string {
  return name.replace(/(?<=[a-z\d])[A-Z]/g, '_$&').toLowerCase();
}
