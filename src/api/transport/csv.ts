import type { ServerResponse } from 'node:http';
import type { FormattedExecutionResult } from 'graphql';
import { DATABASE_UNAVAILABLE } from '../errors.js';
import { Table } from '../operation/table.js';
import { type Received, requireRequest, sendJson } from './messages.js';
import type { Services } from './services.js';

const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  [DATABASE_UNAVAILABLE]: 503,
  INTERNAL_SERVER_ERROR: 500,
};

/** How much a client wants a media type that it names, from 0 to 1. */
function qualityOf(accept: string, type: RegExp): number {
  const named = accept.split(',').filter((range) => type.test(range));
  return Math.max(0, ...named.map((range) => Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1)));
}

export function wantsCsv({ request, search }: Received): boolean {
  if (/[?&]format=csv(&|$)/i.test(search)) return true;
  const { accept = '' } = request.headers;
  const quality = /csv/i.test(accept) ? qualityOf(accept, /text\/csv/i) : 0;
  return quality > 0 && quality >= qualityOf(accept, /json/i);
}

/** A spreadsheet would load an error as data if it came with status 200. */
function sendErrors(response: ServerResponse, { errors }: FormattedExecutionResult): void {
  sendJson(response, STATUS_BY_CODE[String(errors?.[0]?.extensions?.code)] ?? 400, { errors });
}

export async function answerWithCsv(
  received: Received,
  response: ServerResponse,
  { schema, engine }: Services,
): Promise<void> {
  const call = engine.prepare(requireRequest(received));
  if ('errors' in call) {
    sendErrors(response, call);
    return;
  }
  const table = new Table(schema, call);
  const result = await engine.query(call);
  if (result.errors) {
    sendErrors(response, result);
    return;
  }
  response
    .writeHead(200, {
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="${table.name.slice(0, 100)}.csv"`,
    })
    .end(table.header() + table.body(result.data));
}
