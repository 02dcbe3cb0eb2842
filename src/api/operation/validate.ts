// Validation by the spec, less what graph-node lets pass and its clients lean on.
import {
  type DocumentNode,
  ExecutableDefinitionsRule,
  getNamedType,
  type GraphQLError,
  isEnumType,
  Kind,
  LoneAnonymousOperationRule,
  NoFragmentCyclesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  specifiedRules,
  TypeInfo,
  UniqueFragmentNamesRule,
  UniqueOperationNamesRule,
  validate,
  type ValidationRule,
  VariablesInAllowedPositionRule,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { SCHEMA } from '../schema/schema.js';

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

/** All that is wrong with a document, or with the variables sent for it. */
export class InvalidRequest extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super('The request is not valid');
  }
}

function check(document: DocumentNode, rules: readonly ValidationRule[]): void {
  const errors = validate(SCHEMA, document, rules, { maxErrors: 10 });
  for (const error of errors) error.extensions.code = 'GRAPHQL_VALIDATION_FAILED';
  if (errors.length > 0) throw new InvalidRequest(errors);
}

export function validateOutline(document: DocumentNode): void {
  check(document, OUTLINE_RULES);
}

/** Gives the document with the quotes taken off its enums, as in `orderBy: "timestamp"`. */
export function validateOperation(document: DocumentNode): DocumentNode {
  const types = new TypeInfo(SCHEMA);
  const unquoted = visit(
    document,
    visitWithTypeInfo(types, {
      StringValue: (node) =>
        isEnumType(getNamedType(types.getInputType())) ? { ...node, kind: Kind.ENUM } : undefined,
    }),
  );
  check(unquoted, OPERATION_RULES);
  return unquoted;
}
