import {
  createSourceEventStream,
  type ExecutionResult,
  type FormattedExecutionResult,
  type GraphQLSchema,
} from 'graphql';
import type { Logger } from '../support/logger.js';
import { publicErrors } from './errors.js';
import type { Metrics } from './metrics.js';
import { type Call, type GraphQLRequest, Operations } from './operation/operations.js';
import { ExecutableSchema } from './operation/variables.js';
import { type Environment, withContext } from './request/context.js';
import type { SubscribeContext } from './schema/subscriptions.js';
import type { Hub } from './subscriptions/hub.js';
import { Subscriber } from './subscriptions/subscriber.js';
import { topicOf } from './subscriptions/topic.js';

/** The answer to a request that never ran. */
export type Refusal = Required<Pick<FormattedExecutionResult, 'errors'>>;

/** Answers GraphQL requests. Every transport goes through it, so they share its limits and its errors. */
export class Engine {
  private readonly schema: ExecutableSchema;
  private readonly operations: Operations;

  constructor(
    schema: GraphQLSchema,
    private readonly environment: Environment,
    private readonly hub: Hub,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    this.schema = new ExecutableSchema(schema);
    this.operations = new Operations(this.schema, environment.limits);
  }

  /** An engine for another schema, with the same database and limits. */
  withSchema(schema: GraphQLSchema): Engine {
    return new Engine(schema, this.environment, this.hub, this.metrics, this.logger);
  }

  prepare(request: GraphQLRequest): Call | Refusal {
    const call = this.operations.prepare(request);
    return 'errors' in call ? this.refuse(...call.errors) : call;
  }

  refuse(...errors: unknown[]): Refusal {
    const refusal = { errors: publicErrors(errors, this.logger) };
    this.metrics.countErrors(refusal.errors);
    return refusal;
  }

  async query({ operation, variables }: Call): Promise<FormattedExecutionResult> {
    const stopTimer = this.metrics.queryDuration.startTimer();
    const result = await withContext(this.environment, async (context) => {
      const answer = await operation.run(variables, context);
      // A part of the answer could pass for all of it.
      return context.failure ? { data: null, ...this.refuse(context.failure) } : this.format(answer);
    });
    stopTimer();
    return result;
  }

  /** `lastSeen` is the id of the last event that the client got, and overrides the operation's own start. */
  async subscribe(call: Call, lastSeen?: string): Promise<Subscriber | Refusal> {
    const contextValue: SubscribeContext = {
      follow: (feed, info) =>
        this.hub.add(
          topicOf(feed, call, info, this.environment.limits, (result) => this.format(result)),
          lastSeen ?? feed.after,
        ),
    };
    const { document } = call.operation;
    const started = await createSourceEventStream({
      schema: this.schema,
      document,
      variableValues: call.variables,
      contextValue,
    }).catch((error: unknown) => ({ errors: [error] }));
    return started instanceof Subscriber
      ? started
      : this.refuse(...((started as ExecutionResult).errors ?? []));
  }

  private format({ data, errors }: ExecutionResult): FormattedExecutionResult {
    return errors ? { data, ...this.refuse(...errors.slice(0, 1000)) } : { data };
  }
}
