import type { GraphQLResolveInfo } from 'graphql';
import { Args, Ctx, Info, Query, Resolver } from 'type-graphql';
import type { EntityDefinition } from '../../model/definition.js';
import { lowerFirst } from '../../model/resolve.js';
import { keyOf } from '../query/fields.js';
import { parseId } from '../query/ids.js';
import { type ListArguments, parseQuery } from '../query/parse-query.js';
import { type Connection, type ConnectionArguments, readConnection } from '../request/connection.js';
import type { RequestContext } from '../request/context.js';
import { findRows, loadRow } from '../request/rows.js';
import { type BlockArgument, viewFor } from './block.js';
import { typesOf } from './entity-types.js';
import type { Class } from './generate.js';

interface AtBlock {
  readonly block?: BlockArgument;
}

/** The three root fields of an entity, such as `day`, `days` and `daysConnection`. */
export function rootResolverOf(entity: EntityDefinition): Class {
  const name = lowerFirst(entity.name);
  const plural = lowerFirst(entity.plural);
  const types = typesOf(entity);

  @Resolver()
  class RootResolver {
    @Query(() => entity.type, {
      name,
      nullable: true,
      description: `One ${entity.name}, or null if none has that id.`,
    })
    async one(
      @Args(() => types.singularArguments) args: AtBlock & { id: string },
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<object | null> {
      const view = await viewFor(context, args.block);
      const key = parseId(keyOf(entity).format, args.id);
      return key === undefined ? null : loadRow(context, view, entity, key, info);
    }

    @Query(() => [entity.type], { name: plural, description: `A list of the type ${entity.name}.` })
    async many(
      @Args(() => types.pluralArguments) args: AtBlock & ListArguments,
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<object[]> {
      const query = parseQuery(entity, args, context.limits.filterSize);
      return findRows(context, await viewFor(context, args.block), query, info);
    }

    @Query(() => types.connection, {
      name: `${plural}Connection`,
      description: `As \`${plural}\`, with a count, several sort keys and cursors.`,
    })
    async connection(
      @Args(() => types.connectionArguments) args: AtBlock & ConnectionArguments,
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<Connection> {
      return readConnection(context, await viewFor(context, args.block), entity, args, info);
    }
  }
  return RootResolver;
}
