import { GraphQLNonNull, type GraphQLObjectType, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql';
import { Ctx, FieldResolver, Info, ObjectType, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { sql } from '../../postgres/sql.js';
import type { RequestContext } from '../request/context.js';
import { loadRow } from '../request/rows.js';

/** Its root is the row of a day, and its context has that day's first block as the head. */
@ObjectType({ description: "A query's answer as it stood after the first block of a day." })
export class DailyAnswer {
  id!: number;
}

@Resolver(() => DailyAnswer)
export class DailyAnswerResolver {
  @FieldResolver(() => Day, { description: 'The day that has started.' })
  async day(
    @Root() { id }: DailyAnswer,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | null> {
    return loadRow(context, await context.head(), Day, id, info);
  }

  /** No class stands for the root type, so `nestQueryIn` gives this field its type. */
  @FieldResolver(() => Boolean, { description: 'Any query. The day before has just closed.' })
  query(): object {
    return {};
  }
}

export function nestQueryIn(schema: GraphQLSchema): void {
  const { query } = (schema.getType(DailyAnswer.name) as GraphQLObjectType).getFields();
  if (query) query.type = new GraphQLNonNull(schema.getQueryType() as GraphQLObjectType);
}

export async function firstBlockOf(context: RequestContext, day: number): Promise<number> {
  const row = await context.read((session) =>
    session.first<{ block: number }>(sql`SELECT known_from_block AS block FROM days WHERE id = ${day}`),
  );
  if (!row) throw new Error(`Day ${day} is not stored`);
  return row.block;
}
