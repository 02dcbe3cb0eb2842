// Reads the aggregates that an operation asks for, in one statement.
import { getArgumentValues, getNamedType, type GraphQLObjectType, type GraphQLResolveInfo } from 'graphql';
import type { EntityDefinition } from '../../model/definition.js';
import type { View } from '../../store/view.js';
import { enforce } from '../limits.js';
import {
  type Aggregate,
  numericFieldsOf,
  parseStats,
  PLAIN_FUNCTIONS,
  type StatsArguments,
} from '../query/stats/stats-query.js';
import { statsSql } from '../query/stats/stats-sql.js';
import type { RequestContext } from './context.js';
import { inView, readList } from './rows.js';
import { subfieldsOf } from './selection.js';

type Values = Record<string, unknown>;

/** One group. It has only the figures that were asked for: `sum` and the like by name, and percentiles by `p`. */
export interface Stats {
  readonly timestamp: unknown;
  readonly count: unknown;
  readonly group: Values;
  readonly figures: ReadonlyMap<string | number, Values>;
}

/** Each percentile can cost a sort, and a statement has room for 1,664 columns. */
const MOST_FIGURES = 200;

const labelOf = (aggregate: Aggregate): string | number =>
  aggregate.name === 'percentile' ? aggregate.p : aggregate.name;

function aggregatesIn(entity: EntityDefinition, info: GraphQLResolveInfo): Aggregate[] {
  const { percentile } = (getNamedType(info.returnType) as GraphQLObjectType).getFields();
  const asked = subfieldsOf(info.fieldNodes, info.fragments).flatMap((node): Aggregate[] => {
    const names = subfieldsOf([node], info.fragments).map(({ name }) => name.value);
    const fields = numericFieldsOf(entity).filter(({ property }) => names.includes(property));
    if (percentile && node.name.value === percentile.name) {
      const { p } = getArgumentValues(percentile, node, info.variableValues) as { p: number };
      return fields.map((field) => ({ name: 'percentile', p, field }));
    }
    const name = PLAIN_FUNCTIONS.find((each) => each === node.name.value);
    return name ? fields.map((field) => ({ name, field })) : [];
  });
  const distinct = new Map(asked.map((each) => [`${labelOf(each)} ${each.field.property}`, each]));
  enforce('aggregates', distinct.size, MOST_FIGURES);
  return [...distinct.values()];
}

export async function readStats(
  context: RequestContext,
  view: View,
  entity: EntityDefinition,
  args: StatsArguments,
  info: GraphQLResolveInfo,
): Promise<Stats[]> {
  const query = parseStats(entity, args, aggregatesIn(entity, info), context.limits.filterSize);
  const rows = await readList<Values>(context, view, info, (paging) =>
    statsSql({ ...query, ...paging }, view),
  );
  return rows.map((row) => {
    const figures = new Map<string | number, Values>();
    query.aggregates.forEach((aggregate, i) => {
      const label = labelOf(aggregate);
      figures.set(label, { ...figures.get(label), [aggregate.field.property]: row[`figure${i}`] });
    });
    const group = Object.fromEntries(query.groupBy.map(({ property }, i) => [property, row[`group${i}`]]));
    return { timestamp: row.timestamp, count: row.count, group: inView(group, view), figures };
  });
}
