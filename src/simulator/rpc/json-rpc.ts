import { messageOf } from '../../support/errors.js';
import { METHODS } from './methods.js';
import { type Backend, RpcError } from './parameters.js';

export interface Call {
  readonly id: unknown;
  readonly method: string;
  readonly params: readonly unknown[];
}

export function errorReply(id: unknown, code: number, message: string): string {
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code, message } });
}

function callOf(value: unknown): Call {
  const { id = null, method, params } = (value ?? {}) as Record<string, unknown>;
  return {
    id,
    method: typeof method === 'string' ? method : '',
    params: Array.isArray(params) ? params : [],
  };
}

/** One call, a batch of them, or undefined for a body that is not JSON. */
export function parseRequest(body: string): Call | Call[] | undefined {
  try {
    const request: unknown = JSON.parse(body);
    return Array.isArray(request) ? request.map(callOf) : callOf(request);
  } catch {
    return undefined;
  }
}

export function answerCall(backend: Backend, { id, method, params }: Call): string {
  if (method === '') return errorReply(id, -32600, 'invalid request');
  const run = METHODS.get(method);
  if (run === undefined)
    return errorReply(id, -32601, `the method ${method} does not exist/is not available`);
  try {
    return `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${run(backend, params)}}`;
  } catch (error) {
    return errorReply(id, error instanceof RpcError ? error.code : -32603, messageOf(error));
  }
}

export function answerRequest(backend: Backend, request: Call | Call[] | undefined): string {
  if (request === undefined) return errorReply(null, -32700, 'parse error');
  if (!Array.isArray(request)) return answerCall(backend, request);
  if (request.length === 0) return errorReply(null, -32600, 'empty batch');
  return `[${request.map((call) => answerCall(backend, call)).join(',')}]`;
}
