// Validation by the spec, less what graph-node lets pass and its clients lean on.
import {
  type ASTVisitor,
  type DocumentNode,
  ExecutableDefinitionsRule,
  getOperationAST,
  GraphQLError,
  type GraphQLSchema,
  LoneAnonymousOperationRule,
  NoFragmentCyclesRule,
  NoUndefinedVariablesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  OperationTypeNode,
  ScalarLeafsRule,
  specifiedRules,
  UniqueOperationNamesRule,
  validate,
  type ValidationContext,
  type ValidationRule,
  VariablesInAllowedPositionRule,
} from 'graphql';

/** These are quick on any document, and make it safe to measure. */
const OUTLINE_RULES: readonly ValidationRule[] = [
  ExecutableDefinitionsRule,
  UniqueOperationNamesRule,
  LoneAnonymousOperationRule,
  NoFragmentCyclesRule,
];

/** A variable's value is checked where it is used, in place of its declared type: see variables.ts. */
const WAIVED_RULES = [
  NoUndefinedVariablesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  VariablesInAllowedPositionRule,
];

/** A query's selections have been made to fit their types, which may leave one empty: see lenient.ts. */
const SUBSCRIPTION_RULES = [unconditionalSubscriptionRule, ScalarLeafsRule];

const OPERATION_RULES = specifiedRules.filter(
  (rule) => ![...OUTLINE_RULES, ...WAIVED_RULES, ...SUBSCRIPTION_RULES].includes(rule),
);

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

export function validateOperation(schema: GraphQLSchema, document: DocumentNode): void {
  // Apart, since the rule that counts a subscription's fields throws at a directive with a variable.
  if (getOperationAST(document)?.operation === OperationTypeNode.SUBSCRIPTION)
    check(schema, document, SUBSCRIPTION_RULES);
  check(schema, document, OPERATION_RULES);
}
