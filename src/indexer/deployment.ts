import { MAINNET } from '../../abi/powerloom/mainnet.js';
import type { Chain } from '../chain/chain.js';
import { deploymentBlockNumber, resolveAddresses } from '../chain/contracts.js';
import { RECENT_BLOCKS } from '../chain/range-proof.js';
import { Deployment } from '../model/deployment.js';
import { LedgerEntry } from '../model/ledger.js';
import type { Database } from '../postgres/database.js';
import { readDeployment } from '../store/deployment.js';
import { UserError } from '../support/errors.js';

/** What the user asked to index. Whatever is unset is what the database remembers, or else the default. */
export interface Wanted {
  readonly chainId: number;
  readonly isSimulated: boolean;
  readonly protocolState?: string | undefined;
  readonly dataMarket?: string | undefined;
  readonly validatorState?: string | undefined;
  readonly fromBlock?: number | undefined;
}

const LABELS = {
  chainId: 'chain',
  protocolState: 'ProtocolState',
  dataMarket: 'data market',
  validatorState: 'ValidatorState',
  fromBlock: 'start block',
} as const;

function refuseOthers(stored: Deployment, wanted: Wanted): void {
  const differing = (Object.keys(LABELS) as (keyof typeof LABELS)[]).filter(
    (key) => wanted[key] !== undefined && wanted[key] !== stored[key],
  );
  if (differing.length === 0) return;
  const list = (from: Wanted): string =>
    differing.map((key) => `${LABELS[key]} ${from[key] ?? ''}`).join(' and ');
  throw new UserError(
    `This database indexes ${list(stored)}, but you asked for ${list(wanted)}: ` +
      'change the setting back, or use another --data-dir or --database-schema.',
  );
}

/** A database keeps its start block, so a mistyped one would index nothing, and look well. */
async function refuseLateStart(chain: Chain, fromBlock: number): Promise<void> {
  if (fromBlock <= RECENT_BLOCKS) return;
  const { number } = await chain.head();
  if (fromBlock > number + RECENT_BLOCKS) {
    throw new UserError(
      `The start block ${fromBlock} is past the chain's head, ${number}: lower --from-block, or wait for the endpoint to catch up.`,
    );
  }
}

async function discover(chain: Chain, wanted: Wanted): Promise<Deployment> {
  const addresses = await resolveAddresses(chain, {
    protocolState: wanted.protocolState ?? MAINNET.protocolState,
    dataMarket: wanted.dataMarket ?? MAINNET.dataMarket,
    validatorState: wanted.validatorState,
  });
  return {
    ...addresses,
    chainId: wanted.chainId,
    isSimulated: wanted.isSimulated,
    fromBlock: wanted.fromBlock ?? 1,
    deploymentBlockNumber: await deploymentBlockNumber(chain, addresses),
  };
}

/** Payouts need no index, so they may have come first. Those of another chain or market would show as paid here. */
async function refuseOtherLedger(database: Database, { chainId, dataMarket }: Deployment): Promise<void> {
  const entries = await database.read(({ manager }) => manager.find(LedgerEntry));
  const other = entries.find(
    (entry) => entry.chainId !== chainId || (entry.dataMarket ?? dataMarket) !== dataMarket,
  );
  if (!other) return;
  const [held, asked] =
    other.chainId === chainId
      ? [`data market ${other.dataMarket ?? ''}`, `data market ${dataMarket}`]
      : [`chain ${other.chainId}`, `chain ${chainId}`];
  throw new UserError(
    `This database holds payouts of ${held}, but you asked for ${asked}: ` +
      'change the setting back, or use another --data-dir or --database-schema.',
  );
}

/** What this database indexes: remembered on first use, and held to ever after. */
export async function settleDeployment(database: Database, chain: Chain, asked: Wanted): Promise<Deployment> {
  // Block 0 has no logs, so 0 and 1 both mean the beginning.
  const wanted = asked.fromBlock === 0 ? { ...asked, fromBlock: 1 } : asked;
  const stored = await database.read(readDeployment);
  if (stored) {
    refuseOthers(stored, wanted);
    return stored;
  }
  const found = await discover(chain, wanted);
  await refuseLateStart(chain, found.fromBlock);
  await refuseOtherLedger(database, found);
  await database.write(({ manager }) =>
    manager.createQueryBuilder().insert().into(Deployment).values(found).orIgnore().execute(),
  );
  // Another process may have been first.
  return settleDeployment(database, chain, wanted);
}
