import { incomeDays, incomeOf } from '../../reports/income/file.js';
import { writeFiles } from '../../reports/output.js';
import { command } from '../command.js';
import { openIndex } from '../connections.js';
import { POLICY, policyOf } from '../policy-settings.js';
import { FAILED_CHECKS, openWindow, REPORT } from '../reporting.js';
import { DATABASE } from '../settings.js';
import { day, nodeId } from '../values.js';

export const commands = [
  command({
    usage: 'income',
    summary: "write one node's earnings and payouts as a CSV file for an accountant",
    examples: ['loomdex income --node 7 --from 2026-12-01 --to 2026-12-15'],
    settings: {
      node: {
        flag: '--node <id>',
        description: "the node's number or address",
        read: nodeId,
        required: true,
      },
      from: {
        flag: '--from <date>',
        description: 'the first day, by its date or its number; the first indexed day if unset',
        read: day,
      },
      to: {
        flag: '--to <date>',
        description: 'the last day, which must be closed; the last such day if unset',
        read: day,
      },
      out: { ...REPORT.out, default: 'out' },
      ...POLICY,
      ...FAILED_CHECKS,
      ...DATABASE,
    },
    async run(settings, context) {
      const database = await openIndex(settings, context);
      const policy = policyOf(settings, database.model.network.token, context.logger);
      const { name, text, earnings, payments } = await database.read(async (session) => {
        const days = await incomeDays(session, settings.from, settings.to);
        return incomeOf(await openWindow(session, days, context, settings), settings.node, policy);
      });
      if (earnings.some(({ operatorAmount }) => operatorAmount === null))
        context.logger.warn(
          {},
          'The chain does not show some of these earnings: their amounts are left empty.',
        );
      await writeFiles(settings.out, [[name, text]], context.signal);
      context.print(
        `Wrote ${name} to ${settings.out} (earnings: ${earnings.length}, payouts: ${payments.length})`,
      );
    },
  }),
];
