// What graph-node lets pass and its clients lean on, rewritten into what the spec allows.
import {
  type DocumentNode,
  getNamedType,
  getNullableType,
  GraphQLFloat,
  type GraphQLInputType,
  GraphQLInt,
  type GraphQLSchema,
  GraphQLString,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  Kind,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';

/** Fragments that are pasted together often bring one along twice. The last of a name counts. */
export function withoutRepeatedFragments(document: DocumentNode): DocumentNode {
  const entries = document.definitions.map(
    (definition, i) =>
      [definition.kind === Kind.FRAGMENT_DEFINITION ? definition.name.value : i, definition] as const,
  );
  return { ...document, definitions: [...new Map(entries).values()] };
}

export function normalizeDocument(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const types = new TypeInfo(schema);
  const inputType = (): unknown => getNamedType(types.getInputType());
  const isRoot = (): boolean =>
    [schema.getQueryType(), schema.getSubscriptionType()].some((root) => root === types.getParentType());
  return visit(
    document,
    visitWithTypeInfo(types, {
      // orderBy: "timestamp"
      StringValue: (node) => (isEnumType(inputType()) ? { ...node, kind: Kind.ENUM } : undefined),
      // where: { node: 1 }
      IntValue: (node) => (inputType() === GraphQLString ? { ...node, kind: Kind.STRING } : undefined),
      // graph-client adds `block` to every field that has the name of a root field.
      Argument: {
        leave: (node) =>
          node.name.value === 'block' && !types.getArgument() && !isRoot() ? null : undefined,
      },
      Field: {
        leave(node) {
          const type = getNamedType(types.getType());
          if (!type || types.getParentType() === schema.getSubscriptionType()) return undefined;
          // A scalar's selection is ignored, and so is an object that has none.
          if (isLeafType(type)) return node.selectionSet && { ...node, selectionSet: undefined };
          return node.selectionSet ? undefined : null;
        },
      },
    }),
  );
}

const DECIMAL = /^-?\d{1,15}(\.\d+)?$/;

/** A value from JSON, with a whole number quoted where a string goes, and a decimal unquoted where a number goes. */
export function normalizeValue(value: unknown, expected: GraphQLInputType): unknown {
  const type = getNullableType(expected);
  if (isListType(type)) {
    const normalize = (item: unknown): unknown => normalizeValue(item, type.ofType);
    return Array.isArray(value) ? value.map(normalize) : normalize(value);
  }
  if (isInputObjectType(type) && typeof value === 'object' && value !== null && !Array.isArray(value)) {
    const fields = type.getFields();
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [
        name,
        fields[name] ? normalizeValue(item, fields[name].type) : item,
      ]),
    );
  }
  if (type === GraphQLString && Number.isSafeInteger(value)) return String(value);
  const isNumeric = type === GraphQLInt || type === GraphQLFloat;
  return isNumeric && typeof value === 'string' && DECIMAL.test(value) ? Number(value) : value;
}
