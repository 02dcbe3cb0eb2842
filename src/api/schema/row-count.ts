// Holds every field to the rows limit, so that no resolver has to think of it.
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isObjectType,
} from 'graphql';
import { LimitError, sizeOf } from '../limits.js';
import type { RequestContext } from '../request/context.js';
import { rowsPerItem, VALUES_IN_A_ROW } from '../request/selection.js';

type Field = GraphQLField<unknown, RequestContext, object>;

/** Past the limit a list is left empty, so that the request ends soon. */
function countItems(field: Field): void {
  const resolve = field.resolve ?? defaultFieldResolver;
  field.resolve = (source, args, context, info) => {
    const admit = (items: unknown): unknown =>
      Array.isArray(items) && !context.admit(items.length * rowsPerItem(info)) ? [] : items;
    if (context.rowsLeft < 0) return [];
    const result = resolve(source, args, context, info);
    return result instanceof Promise ? result.then(admit) : admit(result);
  };
}

/** A computed field reads its arguments again for each row, and a reward policy can list thousands of nodes. */
function countArguments(field: Field): void {
  const resolve = field.resolve ?? defaultFieldResolver;
  field.resolve = (source, args, context, info) => {
    if (context.rowsLeft >= 0) context.admit(Math.floor(sizeOf(args) / VALUES_IN_A_ROW));
    if (context.rowsLeft < 0) throw context.failure ?? new LimitError('rows', context.limits.rows);
    return resolve(source, args, context, info);
  };
}

export function countRowsIn(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields()) as Field[]) {
      if (isListType(getNullableType(field.type)) && isObjectType(getNamedType(field.type)))
        countItems(field);
      else if (field.args.length > 0) countArguments(field);
    }
  }
}
