// Turns what the shared classes and a network declare into that network's entities.
import { fieldsOf } from './decorators.js';
import {
  type Declaration,
  type DeclaredField,
  type EntityClass,
  type EntityDefinition,
  type EntityKind,
  type FieldDefinition,
  type RowField,
  storedName,
} from './definition.js';
import {
  type EntityDescription,
  type Extensible,
  type FieldDescription,
  KIND_ENUMS,
  type Kinds,
  type NetworkDescription,
} from './description.js';
import { Fact, LogFact, Version } from './history.js';
import type { Model } from './model.js';
import { OwnLog, OwnVersion } from './own.js';
import {
  Bool,
  Bytes,
  enumOf,
  Int,
  Int53,
  listOf,
  NodeKey,
  Text,
  Uint256,
  type ValueType,
} from './value-types.js';

const OWN_TYPES = { int: Int, time: Int53, bigint: Uint256, bytes: Bytes, string: Text, boolean: Bool };
const OWN_BASES = { log: OwnLog, fact: Fact, version: OwnVersion };

/** Whose added fields each shared entity gets. An epoch's are stored with its facts, and copied into its rollup. */
export const ADDED_FIELDS: Readonly<Record<string, readonly Extensible[]>> = {
  Node: ['Node'],
  Signer: ['Signer'],
  Submission: ['Submission'],
  RegistryChange: ['RegistryChange'],
  Unbonding: ['Unbonding'],
  Epoch: ['Epoch', 'Ranking'],
  EpochRelease: ['Epoch'],
  EpochAssignment: ['Ranking'],
};

/** The shared entities that get a list of a network's own, if it has a reference of this name to them. */
const PARENTS: Readonly<Record<string, string>> = { Node: 'node', Epoch: 'epoch', Day: 'day' };

export const lowerFirst = (name: string): string => name.replace(/^./, (initial) => initial.toLowerCase());
export const upperFirst = (name: string): string => name.replace(/^./, (initial) => initial.toUpperCase());

function nodeKeyOf({ nodeIds }: NetworkDescription): ValueType {
  return nodeIds === 'address' ? Text : Int;
}

function typeOn(network: NetworkDescription, type: ValueType): ValueType {
  if (type === NodeKey) return nodeKeyOf(network);
  if (type.item === NodeKey) return listOf(nodeKeyOf(network));
  const { enumeration } = type;
  const added = Object.entries(KIND_ENUMS).find(([, name]) => name === enumeration?.name)?.[0];
  if (!enumeration) return type;
  const meanings = {
    ...enumeration.meanings,
    ...(added === undefined ? {} : network.kinds[added as keyof Kinds]),
  };
  return enumOf(enumeration.name, enumeration.description, meanings);
}

function sharedField(model: Model, field: DeclaredField): FieldDefinition {
  if (field.role === 'children') return { ...field, target: () => model.of(field.target()) };
  const type = typeOn(model.network, field.type);
  const nullable = field.nullable || (field.nullableWith !== undefined && model.has(field.nullableWith));
  if (field.role === 'reference') return { ...field, type, nullable, target: () => model.of(field.target()) };
  if (field.role === 'key')
    return { ...field, type, format: field.type === NodeKey ? model.network.nodeIds : field.format };
  const isShown = field.needs === undefined || model.has(field.needs);
  return { ...field, type, nullable, description: isShown ? field.description : undefined };
}

/** The type of the key of a shared entity or a version that a network's field can point to. */
function keyTypeOf(network: NetworkDescription, target: string): ValueType {
  return { Node: nodeKeyOf(network), Epoch: Uint256, Day: Int, Signer: Bytes }[target] ?? Text;
}

function ownField(model: Model, entity: string, property: string, field: FieldDescription): RowField {
  const { type, description, nullable = false, indexed = false, values = {}, target = '' } = field;
  const column = { property, column: storedName(property), nullable, followsId: false, isOwn: true };
  const value = { ...column, role: 'value', description, isIndexed: indexed } as const;
  if (type === 'enum')
    return { ...value, type: enumOf(entity + upperFirst(property), description ?? '', values) };
  if (type !== 'reference') return { ...value, type: OWN_TYPES[type] };
  const key = keyTypeOf(model.network, target);
  if (description === undefined) return { ...value, type: key };
  const reference = { name: property, target: () => model.of(target), mayDangle: true, isIndexed: true };
  return { ...column, ...reference, role: 'reference', type: key, description };
}

function ownChildrenOf(model: Model, parent: string): FieldDefinition[] {
  return Object.entries(model.network.entities).flatMap(([name, entity]) => {
    const via = PARENTS[parent] ?? lowerFirst(parent);
    const { target, description } = entity.fields[via] ?? {};
    const points =
      (target === parent && description !== undefined) || (parent === 'Day' && entity.kind === 'log');
    if (!points || entity.description === undefined) return [];
    const list = lowerFirst(entity.plural ?? `${name}s`);
    return {
      role: 'children',
      name: list,
      target: () => model.of(name),
      via,
      description: `Its \`${list}\`.`,
    };
  });
}

function kindOf({ prototype }: EntityClass): EntityKind {
  if (prototype instanceof LogFact) return 'log';
  if (prototype instanceof Fact) return 'fact';
  return prototype instanceof Version ? 'version' : 'other';
}

function withFields(
  entity: Omit<EntityDefinition, 'fields' | 'rowFields' | 'storedFields'>,
  fields: readonly FieldDefinition[],
): EntityDefinition {
  const rowFields = fields.filter((field) => field.role !== 'children');
  return {
    ...entity,
    fields,
    rowFields,
    storedFields: rowFields.filter(({ column }) => column !== undefined),
  };
}

export function sharedEntity(model: Model, type: EntityClass, declaration: Declaration): EntityDefinition {
  const { name } = declaration;
  const added = (ADDED_FIELDS[name] ?? []).flatMap((source) =>
    Object.entries(model.network.fields[source] ?? {}).map(([property, field]) => {
      // An epoch may have been ranked and never opened, or the other way round.
      const nullable = field.nullable === true || (name === 'Epoch' && model.has('ranking'));
      return ownField(model, source, property, { ...field, nullable });
    }),
  );
  return withFields({ ...declaration, type, kind: kindOf(type), isOwn: false }, [
    ...declaration.fields
      .filter(({ onlyWith }) => !onlyWith || model.has(onlyWith))
      .map((field) => sharedField(model, field)),
    ...added,
    ...ownChildrenOf(model, name),
  ]);
}

export function ownEntity(model: Model, name: string, entity: EntityDescription): EntityDefinition {
  const { kind, description, plural = `${name}s` } = entity;
  class Own {
    readonly [property: string]: unknown;
  }
  Object.defineProperty(Own, 'name', { value: name });
  return withFields({ name, plural, description, table: storedName(plural), kind, type: Own, isOwn: true }, [
    ...fieldsOf(OWN_BASES[kind].prototype).map((field) => sharedField(model, field)),
    ...Object.entries(entity.fields).map(([property, field]) => ownField(model, name, property, field)),
    ...ownChildrenOf(model, name),
  ]);
}
