import {
  type DocumentNode,
  execute,
  type ExecutionResult,
  getOperationAST,
  GraphQLError,
  Kind,
  OperationTypeNode,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import type { Limits } from '../limits.js';
import type { RequestContext } from '../request/context.js';
import { FlatPage } from './flat-page.js';
import { normalizeDocument, withoutRepeatedFragments } from './lenient.js';
import { measure } from './measure.js';
import { validateOperation, validateOutline } from './validate.js';
import {
  type ExecutableSchema,
  type Lifted,
  withoutUntypedVariables,
  liftArguments,
  type Variables,
} from './variables.js';

/** Compiling costs several runs, and many clients write their values into the query and never send it twice. */
const COMPILE_AT_RUN = 3;
const LARGEST_COMPILED = 300;

/** One operation of a document, within the limits and valid, to be run any number of times. */
export class Operation {
  readonly isSubscription: boolean;
  readonly document: DocumentNode;
  readonly bind: Lifted['bind'];
  private readonly isCompilable: boolean;
  private readonly flatPage: FlatPage | undefined;
  private compiled: CompiledQuery | undefined;
  private runs = 0;

  constructor(
    private readonly schema: ExecutableSchema,
    sent: DocumentNode,
    name: string | undefined,
    limits: Limits,
  ) {
    const source = withoutRepeatedFragments(sent);
    validateOutline(schema, source);
    // As in graph-node, a name is needed only to pick among several.
    const operation = getOperationAST(source) ?? getOperationAST(source, name);
    if (!operation) {
      throw new GraphQLError(
        name === undefined
          ? 'The document must hold one operation, or `operationName` must pick one.'
          : `Unknown operation named "${name}".`,
      );
    }
    if (operation.operation === OperationTypeNode.MUTATION) {
      throw new GraphQLError('This API only reads, so it has no mutations.', { nodes: operation });
    }
    const defined = source.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    const { fragments, fields, isPlain } = measure(operation, defined, limits);
    const document = normalizeDocument(schema, {
      kind: Kind.DOCUMENT,
      definitions: [operation, ...fragments],
    });
    validateOperation(schema, withoutUntypedVariables(document));
    const lifted = liftArguments(schema, document, limits.tokens);
    this.isSubscription = operation.operation === OperationTypeNode.SUBSCRIPTION;
    this.document = lifted.document;
    this.bind = lifted.bind;
    // graphql-jit wants a directive's variable declared Boolean, and names things by joining aliases with "_".
    this.isCompilable = isPlain && fields <= LARGEST_COMPILED;
    this.flatPage = isPlain && !this.isSubscription ? FlatPage.of(schema, this.document) : undefined;
  }

  /** `variables` come from `bind`. For a subscription, `rootValue` is one event. */
  async run(
    variables: Variables,
    contextValue: RequestContext,
    rootValue?: object,
  ): Promise<ExecutionResult> {
    const page = contextValue.pager ? undefined : this.flatPage?.run(variables, contextValue);
    if (page) return page;
    if (++this.runs === COMPILE_AT_RUN && this.isCompilable) {
      const options = { disablingCapturingStackErrors: true };
      const compiled = compileQuery(this.schema, this.document, undefined, options);
      if (isCompiledQuery(compiled)) this.compiled = compiled;
    }
    if (this.compiled) return this.compiled.query(rootValue, contextValue, variables);
    const { document } = this;
    return execute({
      schema: this.schema,
      document,
      variableValues: variables,
      contextValue,
      rootValue,
    });
  }
}
