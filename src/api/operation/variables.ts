// Each argument that holds a variable is filled in and checked here, against the type of the place where it is used,
// and reaches the executor as one finished value. So a variable declared `String` may go where an ID goes, as in
// graph-node. It also spares graphql-jit two things that it gets wrong: it never finishes compiling a variable of a
// recursive type, such as a filter, and it reads an unset variable inside an object as null. An argument that is an
// object takes the same way, since an executor would build it again for each row.
import {
  type ArgumentNode,
  coerceInputValue,
  type DocumentNode,
  getOperationAST,
  getVariableValues,
  isInputType,
  typeFromAST,
  type TypeNode,
  type GraphQLArgument,
  GraphQLError,
  type GraphQLNamedType,
  GraphQLScalarType,
  GraphQLSchema,
  isNonNullType,
  Kind,
  type NameNode,
  type OperationDefinitionNode,
  TypeInfo,
  type ValueNode,
  type VariableDefinitionNode,
  type VariableNode,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { enforce, sizeOf } from '../limits.js';
import { normalizeValue } from './lenient.js';
import { InvalidRequest } from './validate.js';

export type Variables = Readonly<Record<string, unknown>>;

export interface Lifted {
  /** Its variables are the finished arguments. It runs against an ExecutableSchema. */
  readonly document: DocumentNode;
  /** Gives those variables, from the ones that the client sent. */
  readonly bind: (sent: Variables) => Variables;
}

interface LiftedArgument {
  /** Of the variable that stands for it. */
  readonly name: string;
  readonly node: ArgumentNode;
  readonly argument: GraphQLArgument;
}

const FINISHED = new GraphQLScalarType({ name: 'FinishedArgument' });

/** The schema, with one more type that introspection does not list. */
export class ExecutableSchema extends GraphQLSchema {
  constructor(schema: GraphQLSchema) {
    super(schema.toConfig());
  }

  override getType(name: string): GraphQLNamedType | undefined {
    return name === FINISHED.name ? FINISHED : super.getType(name);
  }
}

const nameNode = (value: string): NameNode => ({ kind: Kind.NAME, value });
const variableNode = (name: string): VariableNode => ({ kind: Kind.VARIABLE, name: nameNode(name) });

/** A variable that takes any value. */
function untypedVariable(name: string): VariableDefinitionNode {
  const type = { kind: Kind.NAMED_TYPE, name: nameNode(FINISHED.name) } as const;
  return { kind: Kind.VARIABLE_DEFINITION, variable: variableNode(name), type };
}

/** Every subgraph has these scalars, so clients declare variables with them. No field here takes one. */
const SUBGRAPH_SCALARS = ['BigDecimal', 'Int8', 'Timestamp'];

function isUntyped(type: TypeNode): boolean {
  return type.kind === Kind.NAMED_TYPE ? SUBGRAPH_SCALARS.includes(type.name.value) : isUntyped(type.type);
}

/** For validation, which knows none of those scalars. */
export function withoutUntypedVariables(document: DocumentNode): DocumentNode {
  return visit(document, { VariableDefinition: ({ type }) => (isUntyped(type) ? null : false) });
}

/** The variables that are used or declared. One with no declared type is checked only where it is used. */
function declarationsOf(document: DocumentNode, used: readonly string[]): VariableDefinitionNode[] {
  const declarations = new Map(used.map((name) => [name, untypedVariable(name)]));
  for (const declared of getOperationAST(document)?.variableDefinitions ?? []) {
    const { value: name } = declared.variable.name;
    const { type: anyValue } = untypedVariable(name);
    const type = declared.type.kind === Kind.NON_NULL_TYPE ? { ...declared.type, type: anyValue } : anyValue;
    declarations.set(
      name,
      isUntyped(declared.type) ? ({ ...declared, type } as VariableDefinitionNode) : declared,
    );
  }
  return [...declarations.values()];
}

function normalizeVariables(
  schema: GraphQLSchema,
  declared: readonly VariableDefinitionNode[],
  sent: Variables,
): Variables {
  const given = declared.filter(({ variable }) => Object.hasOwn(sent, variable.name.value));
  return Object.fromEntries(
    given.map(({ variable: { name }, type: node }) => {
      const type = typeFromAST(schema, node);
      return [name.value, isInputType(type) ? normalizeValue(sent[name.value], type) : sent[name.value]];
    }),
  );
}

function variablesIn(node: ValueNode): string[] {
  if (node.kind === Kind.LIST) return node.values.flatMap(variablesIn);
  if (node.kind === Kind.OBJECT) return node.fields.flatMap(({ value }) => variablesIn(value));
  return node.kind === Kind.VARIABLE ? [node.name.value] : [];
}

/** A value as it would be sent in JSON. An unset variable is undefined. */
function fill(node: ValueNode, variables: Variables): unknown {
  switch (node.kind) {
    case Kind.VARIABLE: {
      const value = Object.hasOwn(variables, node.name.value) ? variables[node.name.value] : undefined;
      return typeof value === 'bigint' ? String(value) : value;
    }
    case Kind.LIST:
      return node.values.map((item) => fill(item, variables));
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, fill(value, variables)]));
    case Kind.INT:
      return Number.isSafeInteger(Number(node.value)) ? Number(node.value) : node.value;
    case Kind.FLOAT:
      return Number(node.value);
    case Kind.NULL:
      return null;
    default:
      return node.value;
  }
}

function finish({ node, argument }: LiftedArgument, variables: Variables): unknown {
  const value = fill(node.value, variables);
  if (value === undefined && (!isNonNullType(argument.type) || argument.defaultValue !== undefined))
    return undefined;
  return coerceInputValue(normalizeValue(value, argument.type), argument.type, (path, _value, error) => {
    const place = [argument.name, ...path].join('.');
    throw new GraphQLError(`Argument "${place}" has an invalid value: ${error.message}`, { nodes: node });
  });
}

function finishAll(lifted: readonly LiftedArgument[], variables: Variables): Variables {
  const values = lifted.map((each) => [each.name, finish(each, variables)] as const);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

function withVariables(
  operation: OperationDefinitionNode,
  variableDefinitions: readonly VariableDefinitionNode[],
): OperationDefinitionNode {
  return { ...operation, variableDefinitions };
}

export function liftArguments(schema: ExecutableSchema, source: DocumentNode, mostTokens: number): Lifted {
  const types = new TypeInfo(schema);
  const lifted: LiftedArgument[] = [];
  const withArguments = visit(
    source,
    visitWithTypeInfo(types, {
      Argument: {
        leave(node) {
          const argument = types.getArgument();
          if (!argument || (node.value.kind !== Kind.OBJECT && variablesIn(node.value).length === 0))
            return undefined;
          const name = `argument${lifted.length}`;
          lifted.push({ name, node, argument });
          return { ...node, value: variableNode(name) };
        },
      },
    }),
  );
  const variableDefinitions = lifted.map(({ name }) => untypedVariable(name));
  const definitions = withArguments.definitions.map((definition) =>
    definition.kind === Kind.OPERATION_DEFINITION
      ? withVariables(definition, variableDefinitions)
      : definition,
  );
  const varying = lifted.filter(({ node }) => variablesIn(node.value).length > 0);
  const uses = varying.flatMap(({ node }) => variablesIn(node.value));
  const declared = declarationsOf(source, uses);
  const fixed = finishAll(
    lifted.filter(({ node }) => variablesIn(node.value).length === 0),
    {},
  );

  function bind(sent: Variables): Variables {
    if (declared.length === 0) return fixed;
    enforce('tokens', sizeOf(sent), mostTokens);
    const { coerced, errors } = getVariableValues(
      schema,
      declared,
      normalizeVariables(schema, declared, sent),
      { maxErrors: 10 },
    );
    if (errors) throw new InvalidRequest(errors);
    // A variable is checked again at each use, so it counts at each.
    let size = 0;
    for (const name of uses) enforce('tokens', (size += sizeOf(coerced[name])), mostTokens);
    return { ...fixed, ...finishAll(varying, coerced) };
  }

  return { document: { ...withArguments, definitions }, bind };
}
