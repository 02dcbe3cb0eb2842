// An answer as CSV. The columns come from the query and not from the rows, so an empty list has them too.
import {
  type FieldNode,
  getDirectiveValues,
  getNamedType,
  getNullableType,
  getOperationAST,
  GraphQLID,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  GraphQLString,
  isListType,
  isObjectType,
  Kind,
  type SelectionNode,
} from 'graphql';
import { csvLines, escapeCell } from '../../support/csv.js';
import { UserError } from '../../support/errors.js';
import { groupBy } from '../../support/group.js';
import type { Call } from './operations.js';
import { WrittenJson } from './written-json.js';

/** Names in the response, from its top. */
type Path = readonly string[];

interface Leaf {
  readonly path: Path;
  readonly isText: boolean;
}

interface List {
  readonly path: Path;
  /** Whether its items are a connection's edges, whose `node` only wraps the row. */
  readonly isEdges: boolean;
}

function outlineOf(schema: GraphQLSchema, { operation, variables }: Call): { leaves: Leaf[]; lists: List[] } {
  const { document } = operation;
  const fragments = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  const outline = { leaves: [] as Leaf[], lists: [] as List[] };

  function fieldsOf(node: SelectionNode): FieldNode[] {
    if (getDirectiveValues(GraphQLSkipDirective, node, variables)?.if === true) return [];
    if (getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if === false) return [];
    if (node.kind === Kind.FIELD) return [node];
    const fragment =
      node.kind === Kind.INLINE_FRAGMENT
        ? node
        : fragments.find(({ name }) => name.value === node.name.value);
    return fragment?.selectionSet.selections.flatMap(fieldsOf) ?? [];
  }

  function walk(parent: GraphQLObjectType, selections: readonly SelectionNode[], above: Path): void {
    for (const [key, same] of groupBy(
      selections.flatMap(fieldsOf),
      (node) => (node.alias ?? node.name).value,
    )) {
      const path = [...above, key];
      const type = parent.getFields()[same[0]?.name.value ?? '']?.type ?? GraphQLString;
      const named = getNamedType(type);
      if (!isObjectType(named)) {
        outline.leaves.push({ path, isText: named === GraphQLString || named === GraphQLID });
        continue;
      }
      if (isListType(getNullableType(type)))
        outline.lists.push({ path, isEdges: parent.name.endsWith('Connection') });
      walk(
        named,
        same.flatMap((node) => node.selectionSet?.selections ?? []),
        path,
      );
    }
  }

  const root = schema.getQueryType();
  if (root) walk(root, getOperationAST(document)?.selectionSet.selections ?? [], []);
  return outline;
}

function valueAt(top: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], top);
}

function cellOf(value: unknown, isText: boolean): string {
  if (value == null) return '';
  if (typeof value !== 'string') return JSON.stringify(value);
  return isText ? escapeCell(value) : value;
}

interface Column extends Leaf {
  readonly heading: string;
  /** Whether `path` starts at an item of the list. Any other column has the same value in every row. */
  readonly isOfItem: boolean;
}

function columnsOf(leaves: readonly Leaf[], list: List): Column[] {
  const columns = leaves.map(({ path, isText }) => {
    const isOfItem = list.path.every((key, i) => path[i] === key);
    const own = isOfItem ? path.slice(list.path.length) : path;
    const isWrapped = isOfItem && list.isEdges && own.length > 1;
    return { isText, isOfItem, path: own, heading: own.slice(isWrapped ? 1 : 0).join('.'), whole: path };
  });
  const byHeading = groupBy(columns, ({ heading }) => heading);
  return columns.map(({ whole, ...column }) =>
    byHeading.get(column.heading)?.length === 1 ? column : { ...column, heading: whole.join('.') },
  );
}

/** The table that a query for one list gives: a row for each item, and a column for each scalar. */
export class Table {
  private readonly list: Path;
  private readonly columns: readonly Column[];

  constructor(schema: GraphQLSchema, call: Call) {
    if (call.operation.isSubscription) throw new UserError('A subscription has no CSV form: send a query.');
    const { leaves, lists } = outlineOf(schema, call);
    const [list, another] = lists;
    if (!list) {
      throw new UserError('CSV needs a query for one list, and this has none: try `{ days { number } }`.');
    }
    if (another) {
      const names = lists.map(({ path }) => `\`${path.join('.')}\``).join(', ');
      throw new UserError(
        `CSV needs a query for one list, and this has ${names}: keep one. To flatten a list inside another, ask for the inner one at the top, and reach its parent by a reference.`,
      );
    }
    this.list = list.path;
    this.columns = columnsOf(leaves, list);
    if (this.columns.length === 0) throw new UserError('CSV needs a column: ask for a field, such as `id`.');
  }

  /** The name of the list's root field in the response. */
  get name(): string {
    return this.list[0] ?? '';
  }

  header(): string {
    return csvLines([this.columns.map(({ heading }) => heading)]);
  }

  body(answer: unknown): string {
    const data = answer instanceof WrittenJson ? answer.toJSON() : answer;
    const items = (valueAt(data, this.list) ?? []) as unknown[];
    return csvLines(
      items.map((item) =>
        this.columns.map(({ path, isText, isOfItem }) =>
          cellOf(valueAt(isOfItem ? item : data, path), isText),
        ),
      ),
    );
  }
}
