// Reasons to refuse a whole payout or import before it starts.
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import { formatEntries } from '../ledger/entry-text.js';
import { type Entry, isLive, isSameWindow, overlaps } from '../ledger/entry.js';
import type { Books } from '../ledger/ledger.js';
import type { Order } from './order.js';

export function assertChain({ entries, deployment }: Books, chainId: number): void {
  const other = [deployment, ...entries].find((record) => record && record.chainId !== chainId);
  if (!other) return;
  throw new UserError(
    `The endpoint serves chain ${chainId}, but this database's ${other === deployment ? 'index' : 'ledger'} is of ` +
      `chain ${other.chainId}: check --rpc-url, or give that chain a DATABASE_SCHEMA of its own.`,
  );
}

/** Days are numbered by market, so a ledger holds those of one. */
export function marketOf({ entries, deployment }: Books): string | null {
  return deployment?.dataMarket ?? entries.find(({ dataMarket }) => dataMarket !== null)?.dataMarket ?? null;
}

export function assertManifestFits({ manifest, path }: Order, books: Books, chainId: number): void {
  if (!manifest) return;
  if (manifest.chain_id !== chainId) {
    throw new UserError(
      `The manifest beside ${path} is of chain ${manifest.chain_id}${manifest.simulated ? ' (simulated)' : ''}, ` +
        `but the endpoint serves chain ${chainId}: check --rpc-url and --rewards-file.`,
    );
  }
  const market = marketOf(books);
  if (market !== null && market !== manifest.data_market.toLowerCase()) {
    throw new UserError(
      `The manifest beside ${path} is of market ${manifest.data_market}, but this database is of market ${market}: ` +
        "set DATABASE_SCHEMA to that market's schema.",
    );
  }
}

export function assertNoOverlap(entries: readonly Entry[], window: DayWindow): void {
  const earlier = entries.filter(
    (entry) => isLive(entry) && overlaps(entry, window) && !isSameWindow(entry, window),
  );
  if (earlier.length === 0) return;
  const windows = [...new Set(earlier.map(formatWindow))].join(' and ');
  throw new UserError(
    `Days ${formatWindow(window)} overlap days ${windows}, which are already paid or being paid: ` +
      `choose days that are not, or the same window again for what is left of it.\n${formatEntries(earlier)}`,
  );
}
