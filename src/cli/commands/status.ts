import type { Session } from '../../postgres/session.js';
import { type CheckReport, describeFailure, readCheckResults, reportOf } from '../../store/checks/results.js';
import { readDeployment } from '../../store/deployment.js';
import { type Freshness, freshnessOf, readStatus } from '../../store/status.js';
import { headView } from '../../store/view.js';
import { formatDuration } from '../../support/duration.js';
import { printable } from '../../support/printable.js';
import { command } from '../command.js';
import { describeEmpty, findDatabase, setUp } from '../connections.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';

interface Report extends Freshness {
  readonly network: string | null;
  readonly chainId: number | null;
  /** The deployment's main contract. */
  readonly dataMarket: string | null;
  readonly simulated: boolean;
  readonly currentDay: number | null;
  readonly finalizedBlock: number | null;
  readonly failure: string | null;
  readonly checks: readonly CheckReport[];
}

/** For each check. `--json` has them all. */
const FAILURES_SHOWN = 5;

const NO_INDEX: Report = {
  network: null,
  chainId: null,
  dataMarket: null,
  simulated: false,
  currentDay: null,
  finalizedBlock: null,
  ready: false,
  state: 'empty',
  indexedBlock: 0,
  chainHead: 0,
  lagBlocks: 0,
  lagSeconds: 0,
  secondsSinceContact: null,
  estimate: null,
  failure: null,
  checks: [],
};

async function readReport(session: Session): Promise<Report> {
  const deployment = await readDeployment(session);
  const head = await headView(session);
  const status = await readStatus(session);
  return {
    network: deployment ? session.model.network.name : null,
    chainId: deployment?.chainId ?? null,
    dataMarket: deployment?.mainContract ?? null,
    simulated: deployment?.isSimulated ?? false,
    currentDay: head.day?.id ?? null,
    finalizedBlock: head.finalizedBlock,
    ...freshnessOf(head, status),
    failure: status?.failure ?? null,
    checks: (await readCheckResults(session)).map(reportOf),
  };
}

function describeChecks(checks: readonly CheckReport[]): string[] {
  const passed = checks.filter(({ status }) => status === 'PASSED').length;
  const details = checks.flatMap(({ name, status, reason, failures }) =>
    status === 'NOT_CHECKED'
      ? `The check "${name}" is not checked. ${reason ?? ''}`
      : failures.slice(0, FAILURES_SHOWN).map((failure) => describeFailure(name, failure)),
  );
  return checks.length === 0
    ? []
    : [
        `${'Checks'.padEnd(16)} ${passed} of ${checks.length} passed`,
        ...details.map((line) => `  ${printable(line)}`),
      ];
}

function describe(report: Report): string {
  const stale = `stale: no indexer has heard from the chain for ${report.secondsSinceContact ?? 0} seconds`;
  const lines = {
    Network: report.network,
    Chain: `${report.chainId ?? ''}${report.simulated ? ' (simulated)' : ''}`,
    'Main contract': report.dataMarket,
    'Indexed block': report.indexedBlock,
    'Chain head': report.chainHead,
    'Finalized block': report.finalizedBlock ?? 'none yet',
    'Current day': report.currentDay ?? 'none yet',
    Lag: `${report.lagBlocks} blocks, ${report.lagSeconds} seconds`,
    State: report.state === 'stale' && report.chainHead >= report.indexedBlock ? stale : report.state,
    ...(report.estimate && {
      'Time left': `about ${formatDuration(report.estimate.seconds)}, for ${report.estimate.calls.toLocaleString('en-US')} RPC calls`,
    }),
    ...(report.failure === null ? {} : { Failure: printable(report.failure) }),
  };
  return Object.entries(lines)
    .map(([name, value]) => `${name.padEnd(16)} ${value ?? ''}`)
    .concat(describeChecks(report.checks))
    .join('\n');
}

export const commands = [
  command({
    usage: 'status',
    summary: 'show the indexed block, the chain head, the current day and the lag',
    examples: ['loomdex status', 'loomdex status --json'],
    settings: { json: toggle('--json', 'print JSON'), ...DATABASE },
    async run(settings, context) {
      const found = await findDatabase(settings, context);
      const database = found && (await setUp(found, settings));
      const report = (await database?.read(readReport)) ?? NO_INDEX;
      if (settings.json) context.print(JSON.stringify(report, null, 2));
      else context.print(report.chainId === null ? describeEmpty(settings) : describe(report));
    },
  }),
];
