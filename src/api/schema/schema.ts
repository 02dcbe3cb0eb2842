import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isObjectType,
} from 'graphql';
import { buildSchemaSync, getMetadataStorage, type PubSub } from 'type-graphql';
import { SERVED_ENTITIES } from '../../model/entities.js';
import type { RequestContext } from '../request/context.js';
import { rowsPerItem } from '../request/selection.js';
import { declareRelations, resolveDeclaredFields } from './relations.js';
import { RESOLVERS } from './resolvers.js';

/** Counts what a list gives against the rows limit. Past it the list is left empty, so that the request ends soon. */
function countRows(field: GraphQLField<unknown, RequestContext>): void {
  const resolve = field.resolve ?? defaultFieldResolver;
  field.resolve = (source, args, context, info) => {
    const admit = (items: unknown): unknown =>
      Array.isArray(items) && !context.admit(items.length * rowsPerItem(info)) ? [] : items;
    if (context.rowsLeft < 0) return [];
    const result = resolve(source, args, context, info);
    return result instanceof Promise ? result.then(admit) : admit(result);
  };
}

function build(): GraphQLSchema {
  SERVED_ENTITIES.forEach(declareRelations);
  // Decorators run from the last parameter to the first, and the schema would list the arguments that way.
  getMetadataStorage().params.sort((a, b) => a.index - b.index);
  // type-graphql asks for a PubSub, and never calls it where every subscription has a `subscribe` of its own.
  const schema = buildSchemaSync({ resolvers: RESOLVERS, pubSub: {} as PubSub, skipCheck: true });
  const typeNamed = (name: string): GraphQLObjectType => schema.getType(name) as GraphQLObjectType;
  typeNamed('Query').description = 'All that one request reads belongs to one state of the index.';
  typeNamed('Subscription').description = 'New rows, as they are committed.';
  for (const entity of SERVED_ENTITIES) resolveDeclaredFields(entity, typeNamed(entity.name));
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (isListType(getNullableType(field.type)) && isObjectType(getNamedType(field.type)))
        countRows(field as GraphQLField<unknown, RequestContext>);
    }
  }
  return schema;
}

/** It holds no state, so every server in a process shares it. */
export const SCHEMA = build();
