// Validation by the spec, less what graph-node lets pass and its clients lean on.
import {
  type ASTVisitor,
  type DocumentNode,
  ExecutableDefinitionsRule,
  getNamedType,
  getOperationAST,
  GraphQLError,
  type GraphQLSchema,
  isEnumType,
  Kind,
  LoneAnonymousOperationRule,
  NoFragmentCyclesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  OperationTypeNode,
  specifiedRules,
  TypeInfo,
  UniqueFragmentNamesRule,
  UniqueOperationNamesRule,
  validate,
  type ValidationContext,
  type ValidationRule,
  VariablesInAllowedPositionRule,
  visit,
  visitWithTypeInfo,
} from 'graphql';

/** These are quick on any document, and make it safe to measure. */
const OUTLINE_RULES: readonly ValidationRule[] = [
  ExecutableDefinitionsRule,
  UniqueOperationNamesRule,
  LoneAnonymousOperationRule,
  UniqueFragmentNamesRule,
  NoFragmentCyclesRule,
];

/** A variable's value is checked where it is used, in place of its declared type: see variables.ts. */
const WAIVED_RULES = [NoUnusedFragmentsRule, NoUnusedVariablesRule, VariablesInAllowedPositionRule];

const OPERATION_RULES = specifiedRules.filter((rule) => ![...OUTLINE_RULES, ...WAIVED_RULES].includes(rule));

/** The spec has this rule, and graphql-js 16 does not: it crashes on a subscription whose one field is skipped. */
function unconditionalSubscriptionRule(context: ValidationContext): ASTVisitor {
  return {
    Directive(node) {
      const { value: name } = node.name;
      if (
        context.getParentType() !== context.getSchema().getSubscriptionType() ||
        !['skip', 'include'].includes(name)
      )
        return;
      const message = `A subscription's top field cannot take @${name}: remove it.`;
      context.reportError(new GraphQLError(message, { nodes: node }));
    },
  };
}

/** All that is wrong with a document, or with the variables sent for it. */
export class InvalidRequest extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super('The request is not valid');
  }
}

function check(schema: GraphQLSchema, document: DocumentNode, rules: readonly ValidationRule[]): void {
  const errors = validate(schema, document, rules, { maxErrors: 10 });
  for (const error of errors) error.extensions.code = 'GRAPHQL_VALIDATION_FAILED';
  if (errors.length > 0) throw new InvalidRequest(errors);
}

export function validateOutline(schema: GraphQLSchema, document: DocumentNode): void {
  check(schema, document, OUTLINE_RULES);
}

/** Gives the document with the quotes taken off its enums, as in `orderBy: "timestamp"`. */
export function validateOperation(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const types = new TypeInfo(schema);
  const unquoted = visit(
    document,
    visitWithTypeInfo(types, {
      StringValue: (node) =>
        isEnumType(getNamedType(types.getInputType())) ? { ...node, kind: Kind.ENUM } : undefined,
    }),
  );
  // Apart, since the rule that counts a subscription's fields throws at a directive with a variable.
  if (getOperationAST(document)?.operation === OperationTypeNode.SUBSCRIPTION)
    check(schema, unquoted, [unconditionalSubscriptionRule]);
  check(schema, unquoted, OPERATION_RULES);
  return unquoted;
}
