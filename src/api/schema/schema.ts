import type { GraphQLObjectType, GraphQLSchema } from 'graphql';
import { buildSchemaSync, getMetadataStorage, type PubSub } from 'type-graphql';
import { SERVED_ENTITIES } from '../../model/entities.js';
import { declareRelations, resolveDeclaredFields } from './relations.js';
import { RESOLVERS } from './resolvers.js';
import { countRowsIn } from './row-count.js';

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
  countRowsIn(schema);
  return schema;
}

/** It holds no state, so every server in a process shares it. */
export const SCHEMA = build();
