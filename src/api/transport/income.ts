import { type Request, Router } from 'express';
import { refuseFailedChecks } from '../../reports/cautions.js';
import { incomeDays, incomeOf } from '../../reports/income/file.js';
import { openSource } from '../../reports/source.js';
import { parseNodeId } from '../../rules/node-id.js';
import { type DayName, daysNamed, parseDayName } from '../../store/figures/windows.js';
import { UserError } from '../../support/errors.js';
import { policyOf } from '../computed/policy.js';
import { type Environment, withContext } from '../request/context.js';
import type { Services } from './services.js';

function dayIn({ query }: Request, name: string): DayName | undefined {
  const text = query[name];
  if (text === undefined || text === '') return undefined;
  const day = typeof text === 'string' ? parseDayName(text) : undefined;
  if (day !== undefined) return day;
  throw new UserError(`\`${name}\` must be one date such as 2026-12-01, or a day's number.`);
}

/** /income.csv: the file of `loomdex income`, by the server's own reward policy. */
export function income({ clients }: Services, environment: Environment): Router {
  return Router().get('/income.csv', async (request, response) => {
    clients.admit(clients.identify(request));
    const node = typeof request.query.node === 'string' ? parseNodeId(request.query.node) : undefined;
    const [from, to] = [dayIn(request, 'from'), dayIn(request, 'to')];
    if (node === undefined)
      throw new UserError('Name one node by its number or address, as in /income.csv?node=7.');
    const { name, text } = await withContext(environment, (context) =>
      context.read(async (session) => {
        const source = await openSource(
          session,
          await daysNamed(session, await incomeDays(session, from, to)),
        );
        await refuseFailedChecks(
          source,
          "Choose other days, or ask this server's operator to repair the index.",
        );
        return incomeOf(source, node, policyOf(context, undefined));
      }),
    );
    response.attachment(name).set('cache-control', 'no-store').send(text);
  });
}
