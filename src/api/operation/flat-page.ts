// An operation that asks for one page of facts and nothing that hangs from them, as a client that pages through a
// table does. It takes one statement, which is a snapshot by itself and writes the JSON. That spares the transaction,
// the view, the executor and an object for each row.
import {
  type DocumentNode,
  type ExecutionResult,
  type FieldNode,
  getArgumentValues,
  getNamedType,
  getNullableType,
  getOperationAST,
  type GraphQLField,
  type GraphQLSchema,
  isListType,
  Kind,
} from 'graphql';
import { type EntityDefinition, isFact } from '../../model/definition.js';
import type { Model } from '../../model/model.js';
import type { Sql } from '../../postgres/sql.js';
import type { View } from '../../store/view.js';
import { keyOf, nameOf } from '../query/fields.js';
import type { Shape } from '../query/json-sql.js';
import { parseQuery } from '../query/parse-query.js';
import { jsonPageSql } from '../query/select-sql.js';
import type { RequestContext } from '../request/context.js';
import { entityOf, type FieldInfo, mergedSubfieldsOf, rowsPerItem } from '../request/selection.js';
import type { Variables } from './variables.js';
import { WrittenJson } from './written-json.js';

type Member = NonNullable<ReturnType<Shape['get']>>;

/** Nothing if the row alone does not answer these fields. An alias is a client's text, and stays out of the SQL. */
function shapeOf(
  entity: EntityDefinition,
  nodes: readonly FieldNode[],
  fragments: FieldInfo['fragments'],
  isReferenced = false,
): Shape | undefined {
  function memberOf(name: string, same: readonly FieldNode[]): Member | undefined {
    if (same.some((node) => node.name.value !== name)) return undefined;
    if (name === '__typename') return entity.name;
    const fields = isReferenced ? [keyOf(entity)] : entity.rowFields;
    const field = fields.find((each) => nameOf(each) === name && each.description !== undefined);
    if (field?.role !== 'reference') return field && { field };
    const inner = field.mayDangle ? undefined : shapeOf(field.target(), same, fragments, true);
    return inner && { field, inner };
  }
  const shape = new Map<string, Member>();
  for (const [name, same] of mergedSubfieldsOf(nodes, fragments)) {
    const member = memberOf(name, same);
    if (member === undefined) return undefined;
    shape.set(name, member);
  }
  return shape;
}

/** Nothing if the statement depends on which block the head is, as a filter on another entity can. */
function atAnyHead(model: Model, write: (view: View) => Sql): Sql | undefined {
  const asked = new Set<string | symbol>();
  const anyHead = new Proxy({} as View, {
    get(_, name) {
      if (name === 'model') return model;
      asked.add(name);
      return name === 'isHead' || undefined;
    },
  });
  const statement = write(anyHead);
  asked.delete('isHead');
  return asked.size === 0 ? statement : undefined;
}

export class FlatPage {
  /** An operation with no variables binds the same object each time. */
  private last: { readonly variables: Variables; readonly statement: Sql | undefined } | undefined;

  private constructor(
    private readonly root: FieldNode,
    private readonly field: GraphQLField<unknown, unknown>,
    private readonly entity: EntityDefinition,
    private readonly shape: Shape,
    private readonly rowsPerItem: number,
  ) {}

  /** The document holds one valid query, with no directives. */
  static of(schema: GraphQLSchema, document: DocumentNode): FlatPage | undefined {
    const [root, another] = getOperationAST(document)?.selectionSet.selections ?? [];
    if (root?.kind !== Kind.FIELD || another) return undefined;
    const field = schema.getQueryType()?.getFields()[root.name.value];
    if (!field || !isListType(getNullableType(field.type))) return undefined;
    const entity = entityOf(getNamedType(field.type));
    if (!entity || !isFact(entity)) return undefined;
    const defined = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    const fragments = Object.fromEntries(defined.map((fragment) => [fragment.name.value, fragment]));
    const info = { fieldNodes: [root], fragments, schema, returnType: field.type };
    const shape = shapeOf(entity, [root], fragments);
    return shape && new FlatPage(root, field, entity, shape, rowsPerItem(info));
  }

  /** Nothing where these variables need the executor. */
  run(variables: Variables, context: RequestContext): Promise<ExecutionResult> | undefined {
    if (this.last?.variables !== variables)
      this.last = { variables, statement: this.statementFor(variables, context) };
    return this.last.statement && this.read(this.last.statement, context);
  }

  private statementFor(variables: Variables, { limits, model }: RequestContext): Sql | undefined {
    try {
      const args = getArgumentValues(this.field, this.root, variables);
      if (args.block) return undefined;
      const query = parseQuery(this.entity, args, limits.filterSize);
      return atAnyHead(model, (view) => jsonPageSql({ query, view }, this.shape));
    } catch {
      // The executor meets the same fault, and reports it with its place in the query.
      return undefined;
    }
  }

  private async read(statement: Sql, context: RequestContext): Promise<ExecutionResult> {
    // The context keeps a failure, of the database or of a limit, and that then is the answer.
    const rows = await context
      .readAlone((session) => session.preparedRows<{ json: string }>(statement))
      .catch(() => []);
    if (!context.admit(rows.length * this.rowsPerItem)) return {};
    const { value: name } = this.root.alias ?? this.root.name;
    return { data: new WrittenJson(`{"${name}":[${rows.map(({ json }) => json).join()}]}`) };
  }
}
