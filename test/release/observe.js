// What a user sees of the pinned database. The same code asks the release and every later commit.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const WINDOW = ['--day-start', '1', '--day-end', '3'];
const LISTS = {
  days: `number startBlock endBlock startedAt endedAt isClosed epochCount submitted completed signerCount activeNodeCount
    validatorCount completionRate missedEpochCount latency { mean median p95 p99 min max }
    rewards { pool distributed undistributed shares { node { id } amount } }`,
  epochs: `number day { id } blockNumber releasedAt sourceBegin sourceEnd assignedAt seed validatorCount assignedBlock
    status latencySeconds isFinalized validators { id }`,
  submissions: `blockNumber logIndex transactionHash kind epochNumber epoch { id } day { id } signer { id } node { id }
    batchCid timestamp`,
  signers: 'node { id } isAuthorized submitted completed',
  nodes: `number owner validatorAddress status stake mintedAt burnedAt claimedAt unbondingEndsAt claimableAt submitted
    completed activeStake totalStake name payoutAddress commissionBps nextCommissionBps
    reliability { activeDays uptime completionRate consistencyScore } rewards { amount daysActive commission outstanding }`,
  nodeDays: 'node { id } day { id } submitted completed signerCount',
  signerDays: 'signer { id } node { id } day { id } submitted completed',
  registryChanges: 'blockNumber logIndex transactionHash kind node { id } address timestamp',
  unbondingPeriods: 'blockNumber effectiveFrom seconds',
  payouts: 'kind status node { id } recipient amount fromDay toDay transactionHash blockNumber timestamp',
  alerts: 'blockNumber kind node { id } day { id } message timestamp',
  indexingErrors: 'blockNumber logIndex event message address sender topics data',
};
const QUERY = `query($block: Block_height) {
  ${Object.entries(LISTS).map(([name, fields]) => `${name}(first: 1000, block: $block) { id ${fields} }`)}
  network(block: $block) {
    chainId dataMarket isSimulated activeNodeCount activeStake totalStake minimumStake unbondingPeriod timestamp
    finalizedBlock indexedBlock currentDay { id } currentEpoch { id }
  }
  _meta(block: $block) { deployment hasIndexingErrors block { number hash timestamp } }
  participation(block: $block) { epochsAssigned epochsSubmitted epochsMissed missedRate latency { p95 } }
  anomalies(block: $block) { kind value message day { id } }
}`;

/** `run` runs a command on the database and gives what it printed; `ask` gives a query's data. */
export async function observe({ run, ask, folder }) {
  const head = await ask(QUERY, {});
  const past = await ask(QUERY, { block: { number: Math.floor(head._meta.block.number / 2) } });
  await run(['export', ...WINDOW, '--out', folder]);
  await run(['rewards', ...WINDOW, '--out', folder]);
  await run(['roster', 'export', join(folder, 'roster.csv')]);
  const files = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
  return {
    head,
    past,
    files: Object.fromEntries(files),
    ledger: JSON.parse(await run(['payouts', 'list', '--json'])),
  };
}
