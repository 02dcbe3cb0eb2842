import type { Chain } from '../chain/chain.js';
import { ViewReader } from '../chain/views.js';
import { type Addresses, Deployment } from '../model/deployment.js';
import { LedgerEntry } from '../model/ledger.js';
import type { Database } from '../postgres/database.js';
import type { Network } from '../sdk/network.js';
import { readDeployment } from '../store/deployment.js';
import { UserError } from '../support/errors.js';
import { beginningOf, findStart, type WantedStart } from './start-block.js';

/** What the user asked to index. Whatever is unset is what the database remembers, or else the default. */
export interface Wanted extends WantedStart {
  readonly chainId: number;
  readonly isSimulated: boolean;
  readonly contracts?: Addresses | undefined;
  readonly benchmarkBps?: number | undefined;
}

const ELSEWHERE = 'change the setting back, or use another --data-dir or --database-schema.';

function refuseOthers(network: Network, stored: Deployment, wanted: Wanted): void {
  const { chainId, contracts = {}, fromBlock } = wanted;
  const isWhole = fromBlock !== undefined && fromBlock <= beginningOf(network, stored);
  const differing = [
    ['chain', stored.chainId, chainId],
    ...Object.entries(contracts).map(([name, address]) => [
      `the contract ${name} at`,
      stored.contracts[name],
      address,
    ]),
    ['start block', stored.fromBlock, isWhole ? 1 : fromBlock],
  ].filter(([, held, asked]) => asked !== undefined && asked !== held);
  if (differing.length === 0) return;
  const list = (side: 1 | 2): string =>
    differing.map((each) => `${each[0] ?? ''} ${each[side] ?? ''}`).join(' and ');
  throw new UserError(`This database indexes ${list(1)}, but you asked for ${list(2)}: ${ELSEWHERE}`);
}

function refuseUnknownContracts(network: Network, given: Addresses): void {
  const names = network.contracts.map(({ abi }) => abi.name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new UserError(
    `${network.name} has no contract named ${unknown}: give --contract one of ${names.join(', ')}.`,
  );
}

export async function findContracts(
  chain: Chain,
  network: Network,
  { chainId, contracts: given = {} }: Wanted,
): Promise<Pick<Deployment, 'contracts' | 'mainContract' | 'details'>> {
  const addresses = Object.fromEntries(
    network.contracts.map(({ abi: { name }, address }) => [name, (given[name] ?? address)?.toLowerCase()]),
  );
  const views = new ViewReader(chain, addresses).at(() => 'latest');
  const hasCode = (address: string): Promise<boolean> => chain.hasCode(address);
  const details =
    (await network.discover?.({ chainId, addresses, views, hasCode, isGiven: (name) => name in given })) ??
    {};
  for (const { abi, isOptional } of network.contracts) {
    const address = addresses[abi.name];
    if (isOptional && !(abi.name in given) && (address === undefined || !(await hasCode(address))))
      Reflect.deleteProperty(addresses, abi.name);
  }
  const found = await Promise.all(
    Object.entries(addresses).map(async ([name, address]): Promise<[string, string]> => {
      if (address === undefined)
        throw new UserError(`Say where the contract is: add --contract ${name}=ADDRESS.`);
      if (network.discover || (await hasCode(address))) return [name, address];
      const isElsewhere = !(name in given) && network.chainId !== undefined && network.chainId !== chainId;
      throw new UserError(
        isElsewhere
          ? `${network.name} is on chain ${network.chainId}, but the endpoint serves chain ${chainId}: check --rpc-url, or give that chain's addresses with --contract.`
          : `There is no contract at ${address} on this chain: check --contract ${name} and --rpc-url.`,
      );
    }),
  );
  return { contracts: Object.fromEntries(found), mainContract: found[0]?.[1] ?? '', details };
}

/** Payouts need no index, so they may have come first. Those of another chain or contract would show as paid here. */
export async function refuseOtherLedger(
  database: Database,
  { chainId, mainContract }: Deployment,
): Promise<void> {
  const entries = await database.read(({ manager }) => manager.find(LedgerEntry));
  const other = entries.find(
    (entry) => entry.chainId !== chainId || (entry.dataMarket ?? mainContract) !== mainContract,
  );
  if (!other) return;
  const [held, asked] =
    other.chainId === chainId
      ? [`the contract ${other.dataMarket ?? ''}`, `the contract ${mainContract}`]
      : [`chain ${other.chainId}`, `chain ${chainId}`];
  throw new UserError(`This database holds payouts of ${held}, but you asked for ${asked}: ${ELSEWHERE}`);
}

/** The one setting that may change. It is kept with the index, so that the API and the alerts hold one bar. */
async function withFactor(
  database: Database,
  stored: Deployment,
  { benchmarkBps }: Wanted,
): Promise<Deployment> {
  if (benchmarkBps === undefined || benchmarkBps === stored.benchmarkBps) return stored;
  await database.write(({ manager }) => manager.update(Deployment, stored.chainId, { benchmarkBps }));
  return Object.assign(stored, { benchmarkBps });
}

function refuseNewContracts({ contracts }: Network, stored: Deployment): void {
  const added = contracts.find(({ abi, isOptional }) => !isOptional && !(abi.name in stored.contracts));
  if (added)
    throw new UserError(
      `This data was indexed without the contract ${added.abi.name}: run \`loomdex reindex\`.`,
    );
}

/** What a database that remembers `stored`, or nothing, is to index. It changes nothing. */
export async function planDeployment(
  stored: Deployment | undefined,
  chain: Chain,
  network: Network,
  wanted: Wanted,
): Promise<Deployment> {
  refuseUnknownContracts(network, wanted.contracts ?? {});
  if (stored) {
    refuseNewContracts(network, stored);
    refuseOthers(network, stored, wanted);
    return stored;
  }
  const { chainId, isSimulated } = wanted;
  const place = { chainId, isSimulated, ...(await findContracts(chain, network, wanted)) };
  return { ...place, ...(await findStart(chain, network, beginningOf(network, place), wanted)) };
}

/** What this database indexes: remembered on first use, and kept to ever after. */
export async function settleDeployment(
  database: Database,
  chain: Chain,
  network: Network,
  wanted: Wanted,
): Promise<Deployment> {
  const stored = await database.read(readDeployment);
  const found = await planDeployment(stored, chain, network, wanted);
  if (stored) return withFactor(database, stored, wanted);
  await refuseOtherLedger(database, found);
  await database.write(({ manager }) =>
    manager.createQueryBuilder().insert().into(Deployment).values(found).orIgnore().execute(),
  );
  // Another process may have been first.
  return settleDeployment(database, chain, network, wanted);
}
