import type { GraphQLResolveInfo } from 'graphql';
import { Args, Ctx, Info, Query, Resolver } from 'type-graphql';
import type { EntityDefinition } from '../../model/definition.js';
import { lowerFirst } from '../../model/resolve.js';
import { keyOf } from '../query/fields.js';
import { parseId } from '../query/ids.js';
import { type ListArguments, parseQuery } from '../query/parse-query.js';
import { pageSql } from '../query/select-sql.js';
import type { StatsArguments } from '../query/stats/stats-query.js';
import { type Connection, type ConnectionArguments, readConnection } from '../request/connection.js';
import type { RequestContext } from '../request/context.js';
import { loadRow, readList } from '../request/rows.js';
import { selectionOf } from '../request/selection.js';
import { readStats, type Stats } from '../request/stats.js';
import { type BlockArgument, viewFor } from './block.js';
import { typesOf } from './entity-types.js';
import type { Class } from './generate.js';
import { statsTypesOf } from './stats-types.js';

interface AtBlock {
  readonly block?: BlockArgument;
}

/** The four root fields of an entity, such as `day`, `days`, `daysConnection` and `dayStats`. */
export function rootResolverOf(entity: EntityDefinition): Class {
  const name = lowerFirst(entity.name);
  const plural = lowerFirst(entity.plural);
  const types = typesOf(entity);
  const statsTypes = statsTypesOf(entity);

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
      const reading = { view: await viewFor(context, args.block), ...selectionOf(entity, info) };
      return readList(context, reading.view, info, (paging) =>
        pageSql({ ...reading, query: { ...query, ...paging } }),
      );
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

    @Query(() => [statsTypes.stats], {
      name: `${name}Stats`,
      description: `Counts, sums and other figures of \`${plural}\`, in groups or as one row for all.`,
    })
    async stats(
      @Args(() => statsTypes.args) args: AtBlock & StatsArguments,
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<Stats[]> {
      return readStats(context, await viewFor(context, args.block), entity, args, info);
    }
  }
  return RootResolver;
}
