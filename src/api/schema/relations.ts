// The fields by which entities point to one another. They run once for each row, so their resolvers are set on the
// schema directly: type-graphql's would copy the arguments into class instances each time.
import type { GraphQLFieldResolver, GraphQLObjectType } from 'graphql';
import { Args, Field, ID, ObjectType } from 'type-graphql';
import type { EntityDefinition, FieldDefinition, ReferenceField, RowField } from '../../model/definition.js';
import { formatPosition } from '../../rules/position.js';
import { keyOf, nameOf } from '../query/fields.js';
import type { ListArguments } from '../query/parse-query.js';
import type { RequestContext } from '../request/context.js';
import { inView, loadChildren, loadRow, type RowKey, viewOf } from '../request/rows.js';
import { selectionOf } from '../request/selection.js';
import { typesOf } from './entity-types.js';
import { graphqlTypeOf } from './value-types.js';

type Row = Readonly<Record<string, RowKey | null>> & { readonly id: RowKey };
type RowResolver = GraphQLFieldResolver<Row, RequestContext, ListArguments>;

/** A field that lists entities, with the arguments that every such list takes. */
export function declareList(
  owner: EntityDefinition,
  name: string,
  target: EntityDefinition,
  description: string,
): void {
  const prototype = owner.type.prototype as object;
  const { listArguments } = typesOf(target);
  Field(() => [target.type], { description })(prototype, name);
  Args(() => listArguments)(prototype, name, 0);
}

export function outputTypeOf(field: RowField): object {
  if (field.role === 'reference') return field.target().type;
  return field.role === 'key' ? ID : graphqlTypeOf(field.type);
}

/** Declares an entity's type, with the fields that its network shows. */
export function declareEntity(entity: EntityDefinition): void {
  const prototype = entity.type.prototype as object;
  for (const field of entity.fields) {
    const { description } = field;
    if (description === undefined) continue;
    if (field.role === 'children') {
      declareList(entity, field.name, field.target(), description);
    } else if (field.role === 'reference') {
      Field(() => field.target().type, { description, nullable: field.nullable || field.mayDangle })(
        prototype,
        field.name,
      );
    } else {
      const type = outputTypeOf(field);
      Field(() => type, { description, nullable: field.nullable })(prototype, field.property);
    }
  }
  ObjectType(entity.name, { description: entity.description })(entity.type);
}

function referenceResolver(field: ReferenceField): RowResolver {
  const target = field.target();
  return (row, _args, context, info) => {
    const id = row[field.property];
    if (id == null) return null;
    // The row holds the id already, so `signer { id }` needs no statement.
    if (!field.mayDangle && selectionOf(target, info).properties.length === 1)
      return inView(
        { id: keyOf(target).format === 'position' ? formatPosition(Number(id)) : id },
        viewOf(row),
      );
    return loadRow(context, viewOf(row), target, id, info);
  };
}

/** Nothing, where the row's own property will do. */
export function resolverOf(field: FieldDefinition): RowResolver | undefined {
  switch (field.role) {
    case 'reference':
      return referenceResolver(field);
    case 'children':
      return (row, args, context, info) => loadChildren(context, row, field, args, info);
    case 'key':
      // GraphQL's ID takes a string or a number, but no bigint.
      return field.type.column.type === 'numeric' ? ({ id }: Partial<Row>) => id?.toString() : undefined;
    case 'value':
      return undefined;
  }
}

export function resolveDeclaredFields(entity: EntityDefinition, type: GraphQLObjectType): void {
  type.extensions = { ...type.extensions, entity };
  for (const field of entity.fields) {
    const shown = type.getFields()[nameOf(field)];
    if (shown && field.description !== undefined) shown.resolve = resolverOf(field);
  }
}
