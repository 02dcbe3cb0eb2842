import { Chain } from '../../chain/chain.js';
import { examineDatabase } from '../../doctor/database.js';
import { examineDisk } from '../../doctor/disk.js';
import { examineEndpoint } from '../../doctor/endpoint.js';
import { estimateRun } from '../../doctor/estimate.js';
import { type Finding, Findings } from '../../doctor/finding.js';
import { examineOtherChain } from '../../doctor/other-chain.js';
import { planDeployment } from '../../indexer/deployment.js';
import { Source } from '../../indexer/source.js';
import type { Deployment } from '../../model/deployment.js';
import { DEFAULT_NETWORK, EXAMPLE_NETWORK } from '../../networks/list.js';
import { findPackage } from '../../postgres/embedded/binaries.js';
import { readNetwork } from '../../postgres/network-tables.js';
import { describeNetwork } from '../../sdk/network.js';
import { describeFailure, readCheckResults } from '../../store/checks/results.js';
import { readCursor } from '../../store/cursor.js';
import { readDeployment } from '../../store/deployment.js';
import { refuseUnfitting } from '../../store/network.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { redactUrl } from '../../support/redact.js';
import { command, type Context } from '../command.js';
import { connectDatabase, hasNoDatabase, locateDatabase } from '../connections.js';
import { connectRpc, requireEndpoint } from '../endpoint.js';
import { INDEXING, suggestNetwork, wantedOf } from '../indexing.js';
import { handlersOf, loadNetwork } from '../network.js';
import { toggle, type ValuesOf } from '../setting.js';
import { DATABASE } from '../settings.js';

const SETTINGS = { json: toggle('--json', 'print JSON'), ...INDEXING, ...DATABASE };
type Values = ValuesOf<typeof SETTINGS>;

/** An endpoint that needs longer than this to answer is reported, not waited for. */
const PATIENCE_MS = 10_000;

/** What the database remembers. */
interface Stored {
  readonly network: string | undefined;
  readonly deployment: Deployment;
  readonly block: number;
}

async function tryDatabase(
  settings: Values,
  context: Context,
  findings: Findings,
): Promise<Stored | undefined> {
  if (hasNoDatabase(settings)) {
    findPackage();
    findings.add('Database', 'ok', `The first run will create a PostgreSQL in ${settings.dataDir}.`);
    return undefined;
  }
  const database = await connectDatabase(await locateDatabase(settings, context), context);
  if (!(await examineDatabase(database, findings))) return undefined;
  const asked = settings.network === undefined ? undefined : await loadNetwork(settings.network);
  return database.read(async (session) => {
    if (asked) await refuseUnfitting(session, describeNetwork(asked));
    for (const { name, failures } of await readCheckResults(session)) {
      const step = 'run `loomdex verify --repair` with a second URL.';
      if (failures[0])
        findings.add(
          'Checks',
          'warning',
          `${describeFailure(name, failures[0])}. If logs were lost, ${step}`,
        );
    }
    const deployment = await readDeployment(session);
    const [network, cursor] = [await readNetwork(session), await readCursor(session)];
    return deployment && { network: network?.name, deployment, block: cursor.number };
  });
}

async function tryContracts(
  settings: Values,
  chain: Chain,
  chainId: number,
  stored: Stored | undefined,
): Promise<Pick<Source, 'network' | 'deployment'>> {
  const network = await handlersOf(settings.network, { name: stored?.network ?? DEFAULT_NETWORK });
  try {
    return {
      network,
      deployment: await planDeployment(stored?.deployment, chain, network, wantedOf(settings, chainId)),
    };
  } catch (error) {
    throw settings.network === undefined && !stored ? await suggestNetwork(error, network, chainId) : error;
  }
}

async function tryOtherChains(
  settings: Values,
  context: Context,
  source: Source | undefined,
  findings: Findings,
): Promise<void> {
  for (const [place, url] of (settings.otherRpcUrls ?? []).entries()) {
    const name = `Other ${place + 1}`;
    await findings.attempt(name, async () => {
      // `--rpc-header` holds the key of another provider.
      const own = { ...settings, rpcUrls: [url], rpcHeaders: undefined, chainId: undefined };
      const rpc = await connectRpc(own, context, { patienceMs: PATIENCE_MS }).catch((error: unknown) => {
        if (!(error instanceof UserError)) throw error;
        throw new UserError(error.message.replaceAll('--rpc-url', '--other-rpc-url'));
      });
      findings.add(name, 'ok', `${redactUrl(url)} answers.`);
      const indexed = source && { chainId: source.rpc.chainId, now: (await source.chain.head()).timestamp };
      const { status, message } = await examineOtherChain(rpc, indexed);
      findings.add(name, status, message);
    });
  }
}

/** Tries each URL alone, since together a good one would hide a bad one. Gives the calls that catching up takes. */
async function tryEndpoints(
  settings: Values,
  context: Context,
  stored: Stored | undefined,
  findings: Findings,
): Promise<number> {
  const urls = requireEndpoint(settings);
  let first: { source: Source; from: number } | undefined;
  for (const [place, url] of urls.entries()) {
    const name = urls.length > 1 ? `Endpoint ${place + 1}` : 'Endpoint';
    await findings.attempt(name, async () => {
      const chainId = settings.chainId ?? first?.source.rpc.chainId;
      const rpc = await connectRpc({ ...settings, chainId, rpcUrls: [url] }, context, {
        patienceMs: PATIENCE_MS,
      });
      findings.add(name, 'ok', `${redactUrl(url)} answers.`);
      const chain = new Chain(rpc, { chunkBlocks: settings.chunkBlocks });
      const plan =
        first?.source ??
        (await findings.attempt('Contracts', () => tryContracts(settings, chain, rpc.chainId, stored)));
      if (!plan) return;
      const { network, deployment } = plan;
      const contracts = Object.entries(deployment.contracts).map(
        ([contract, address]) => `${contract} ${address}`,
      );
      if (!first) findings.add('Contracts', 'ok', `${network.name} has ${contracts.join(', ')}.`);
      const source = new Source(rpc, chain, network, deployment);
      const from = Math.max(deployment.firstBlock, (stored?.block ?? 0) + 1);
      first ??= { source, from };
      await examineEndpoint(source, { name, from, finalityBlocks: settings.finalityBlocks }, findings);
    });
  }
  await tryOtherChains(settings, context, first?.source, findings);
  if (!first) return 0;
  const run = { from: first.from, callsPerSecond: settings.rpcRequestsPerSecond, signal: context.signal };
  return estimateRun(first.source, run, findings);
}

function lineOf({ status, subject, message }: Finding): string {
  return `${status.padEnd(8)} ${subject.padEnd(11)} ${printable(message)}`;
}

export const commands = [
  command({
    usage: 'doctor',
    summary: 'try the settings, the endpoint, the database and the disk, and change nothing',
    examples: ['loomdex doctor', `loomdex doctor --network ${EXAMPLE_NETWORK} --since 90d`],
    settings: SETTINGS,
    async run(settings, context) {
      const findings = new Findings((finding) => {
        if (!settings.json) context.print(lineOf(finding));
      });
      const stored = await findings.attempt('Database', () => tryDatabase(settings, context, findings));
      const calls = await findings.attempt('Endpoint', () =>
        tryEndpoints(settings, context, stored, findings),
      );
      const { status, message } =
        settings.databaseUrl === undefined
          ? examineDisk(settings.dataDir, calls ?? 0)
          : {
              status: 'ok' as const,
              message: 'Not checked, since PostgreSQL does not tell how much room its server has.',
            };
      findings.add('Disk', status, message);
      context.signal.throwIfAborted();

      if (settings.json) context.print(JSON.stringify(findings.all, null, 2));
      const problems = findings.all.filter((finding) => finding.status === 'problem').length;
      if (problems > 0)
        throw new UserError(
          `Found ${problems === 1 ? '1 problem' : `${problems} problems`}: each line that starts with "problem" has the next step.`,
        );
    },
  }),
];
