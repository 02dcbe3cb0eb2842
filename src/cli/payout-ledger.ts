// Opens the ledger for the `payouts` commands.
import type { NetworkDescription } from '../model/description.js';
import { DEFAULT_NETWORK } from '../networks/list.js';
import { type Books, emptyBooks, readBooks } from '../payouts/ledger/books.js';
import { Ledger } from '../payouts/ledger/ledger.js';
import type { Database } from '../postgres/database.js';
import { readNetwork } from '../postgres/network-tables.js';
import { refuseStrayPayments } from '../postgres/stray-tables.js';
import type { DayWindow } from '../rules/window.js';
import { describeNetwork } from '../sdk/network.js';
import { checkBounds, daysNamed, type NamedDays } from '../store/figures/windows.js';
import { UserError } from '../support/errors.js';
import type { Context } from './command.js';
import { connectDatabase, hasNoDatabase, locateDatabase, openDatabase } from './connections.js';
import { chooseNetwork, loadNetwork } from './network.js';
import type { ValuesOf } from './setting.js';
import type { DATABASE } from './settings.js';

type DatabaseSettings = ValuesOf<typeof DATABASE>;

export interface FoundLedger {
  readonly database?: Database | undefined;
  readonly network: NetworkDescription;
}

export function refuseIfChainPays({ name, rewards }: NetworkDescription): void {
  if (rewards !== 'chain') return;
  throw new UserError(
    `On ${name} the chain pays rewards by itself, so loomdex pays none: \`loomdex rewards\` reports what each node earned.`,
  );
}

/** The ledger's database as it is, if there is one. Nothing is created or migrated. */
export async function findLedger(settings: DatabaseSettings, context: Context): Promise<FoundLedger> {
  if (hasNoDatabase(settings))
    return { network: describeNetwork(await loadNetwork(settings.network ?? DEFAULT_NETWORK)) };
  const database = await connectDatabase(await locateDatabase(settings, context), context);
  const network = await chooseNetwork(settings.network, database);
  return { database: database.withNetwork(network), network };
}

export async function windowOf(days: NamedDays, database: Database | undefined): Promise<DayWindow> {
  const { fromDay, toDay } = days;
  const window =
    typeof fromDay === 'number' && typeof toDay === 'number'
      ? { fromDay, toDay }
      : await database?.read(async (session) =>
          (await readNetwork(session)) ? daysNamed(session, days) : undefined,
        );
  if (!window)
    throw new UserError("There is no index to look dates up in: give --days by the days' numbers.");
  checkBounds(window);
  return window;
}

export async function peekAtBooks(
  { database, network }: FoundLedger,
  { dataDir }: DatabaseSettings,
  context: Context,
): Promise<Books> {
  if (!database) {
    context.logger.warn({}, `There is no database in ${dataDir}, so the ledger is empty.`);
    return emptyBooks(network);
  }
  await refuseStrayPayments(database);
  return database.read(readBooks);
}

/** Holds the ledger for one run. Work that `pays` is refused while another schema has payments that this one lacks. */
export async function withLedger(
  settings: DatabaseSettings,
  context: Context,
  purpose: 'pays' | 'records',
  work: (ledger: Ledger, database: Database) => Promise<void>,
): Promise<void> {
  const database = await openDatabase(settings, context);
  refuseIfChainPays(database.model.network);
  if (purpose === 'pays') await refuseStrayPayments(database);
  await Ledger.hold(database, (ledger) => work(ledger, database));
}
