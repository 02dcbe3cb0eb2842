import { type GraphQLObjectType, GraphQLSchema, printSchema } from 'graphql';
import { buildSchemaSync, getMetadataStorage, type PubSub } from 'type-graphql';
import type { Model } from '../../model/model.js';
import { nestQueryIn } from './daily-answer.js';
import type { Class } from './generate.js';
import { withOwnMetadata } from './metadata.js';
import { declareEntity, resolveDeclaredFields } from './relations.js';
import { type Extension, resolversOf } from './resolvers.js';
import { countRowsIn } from './row-count.js';
import { resolveStatsFields } from './stats-types.js';

function build(model: Model, extension: Extension | undefined): GraphQLSchema {
  model.served.forEach(declareEntity);
  const resolvers = resolversOf(model, extension);
  const storage = getMetadataStorage();
  storage.fieldResolvers = storage.fieldResolvers.filter(
    ({ kind, target }) => kind === 'internal' || resolvers.includes(target as Class),
  );
  // Decorators run from the last parameter to the first, and the schema would list the arguments that way.
  storage.params.sort((a, b) => a.index - b.index);
  // type-graphql asks for a PubSub, and never calls it where every subscription has a `subscribe` of its own.
  const schema = buildSchemaSync({ resolvers, pubSub: {} as PubSub, skipCheck: true });
  const typeNamed = (name: string): GraphQLObjectType => schema.getType(name) as GraphQLObjectType;
  typeNamed('Query').description = 'All that one request reads belongs to one state of the index.';
  typeNamed('Subscription').description = 'New rows, as they are committed.';
  for (const entity of model.served) resolveDeclaredFields(entity, typeNamed(entity.name));
  for (const entity of model.served) resolveStatsFields(entity, schema);
  nestQueryIn(schema);
  countRowsIn(schema);
  return schema;
}

const schemas = new WeakMap<Model, GraphQLSchema>();

/** A network's schema. It holds no state, so every server of that network in a process shares it. */
export function schemaOf(model: Model, extension?: Extension): GraphQLSchema {
  const schema = schemas.get(model) ?? withOwnMetadata(() => build(model, extension));
  schemas.set(model, schema);
  return schema;
}

/** In the schema language, with the types in order of name. */
export function printSorted(schema: GraphQLSchema): string {
  const types = Object.values(schema.getTypeMap()).sort((a, b) => (a.name < b.name ? -1 : 1));
  return printSchema(new GraphQLSchema({ ...schema.toConfig(), types }));
}
