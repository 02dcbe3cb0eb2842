// What an operation asks for below a field. It is worked out once, however many rows pass through the field.
import {
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  isObjectType,
  Kind,
  type SelectionNode,
} from 'graphql';
import { Extensions } from 'type-graphql';
import type { EntityDefinition } from '../../model/definition.js';
import { nameOf } from '../query/fields.js';

export type FieldInfo = Pick<GraphQLResolveInfo, 'fieldNodes' | 'fragments' | 'schema' | 'returnType'>;

export interface Selection {
  /** The properties that the rows must have. */
  readonly properties: readonly string[];
  /** The same for two selections that need the same properties of one entity. */
  readonly key: string;
}

/** For the rows limit, this many values count as one more row. */
export const VALUES_IN_A_ROW = 32;

/** The entity that a type of the schema shows, if it shows one. */
export function entityOf(type: GraphQLNamedType): EntityDefinition | undefined {
  return type.extensions.entity as EntityDefinition | undefined;
}

/**
 * On a computed field: the derived properties that it reads from its row. The stored ones are always there, but
 * derived ones cost joins, and are selected only on demand.
 */
export function Needs(...properties: string[]): MethodDecorator {
  return Extensions({ needs: properties });
}

/** On a computed field that reads nothing from its row but the id. Even a stored property can cost a join. */
export function NeedsOnlyId(): MethodDecorator {
  return Extensions({ needsOnlyId: true });
}

/** The fields directly below these, through fragments. One that a directive skips is among them. */
export function subfieldsOf(nodes: readonly FieldNode[], fragments: FieldInfo['fragments']): FieldNode[] {
  const fieldsOf = (node: SelectionNode): FieldNode[] => {
    if (node.kind === Kind.FIELD) return [node];
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments[node.name.value];
    return fragment?.selectionSet.selections.flatMap(fieldsOf) ?? [];
  };
  return nodes.flatMap((node) => node.selectionSet?.selections.flatMap(fieldsOf) ?? []);
}

/** The same, by their names in the response and in its order. */
export function mergedSubfieldsOf(
  nodes: readonly FieldNode[],
  fragments: FieldInfo['fragments'],
): Map<string, FieldNode[]> {
  const merged = new Map<string, FieldNode[]>();
  for (const node of subfieldsOf(nodes, fragments)) {
    const name = (node.alias ?? node.name).value;
    merged.set(name, [...(merged.get(name) ?? []), node]);
  }
  return merged;
}

function propertiesFor(entity: EntityDefinition, name: string, type: GraphQLObjectType): readonly string[] {
  const { fields } = entity;
  const declared = fields.find((field) => nameOf(field) === name && field.description !== undefined);
  if (declared) return declared.role === 'children' ? [] : [declared.property];
  const computed = type.getFields()[name];
  if (!computed || computed.extensions.needsOnlyId) return [];
  const stored = entity.storedFields.map(({ property }) => property);
  return [...stored, ...((computed.extensions.needs as string[] | undefined) ?? [])];
}

const selections = new WeakMap<readonly FieldNode[], Selection>();

/** What is asked of the entities that a field gives, or that lie at `path` below it. */
export function selectionOf(
  entity: EntityDefinition,
  info: FieldInfo,
  path: readonly string[] = [],
): Selection {
  const known = selections.get(info.fieldNodes);
  if (known) return known;
  const nodes = path.reduce(
    (above, name) => subfieldsOf(above, info.fragments).filter((node) => node.name.value === name),
    info.fieldNodes,
  );
  const type = info.schema.getType(entity.name) as GraphQLObjectType;
  const asked = subfieldsOf(nodes, info.fragments);
  const properties = [
    ...new Set(['id', ...asked.flatMap(({ name }) => propertiesFor(entity, name.value, type))]),
  ];
  const selection = { properties, key: `${entity.name}(${properties.join()})` };
  selections.set(info.fieldNodes, selection);
  return selection;
}

/** The rows in one object of this type, leaving out its lists, which are counted when they are read. */
function rowsIn(type: GraphQLObjectType, nodes: readonly FieldNode[], info: FieldInfo): number {
  const merged = mergedSubfieldsOf(nodes, info.fragments);
  let rows = (entityOf(type) ? 1 : 0) + merged.size / VALUES_IN_A_ROW;
  for (const same of merged.values()) {
    const inner = getNullableType(type.getFields()[same[0]?.name.value ?? '']?.type);
    if (isObjectType(inner)) rows += rowsIn(inner, same, info);
  }
  return rows;
}

const weights = new WeakMap<readonly FieldNode[], number>();

/** How many rows each item of a list adds to the response: itself, and the entities that it points to. */
export function rowsPerItem(info: FieldInfo): number {
  let weight = weights.get(info.fieldNodes);
  if (weight === undefined) {
    const type = getNamedType(info.returnType) as GraphQLObjectType;
    weight = Math.max(1, Math.floor(rowsIn(type, info.fieldNodes, info)));
    weights.set(info.fieldNodes, weight);
  }
  return weight;
}
