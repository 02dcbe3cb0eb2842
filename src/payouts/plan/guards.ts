// Reasons to refuse a whole payout or import before it starts.
import { getAddress } from 'ethers/address';
import type { NodeId } from '../../rules/node-id.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import type { Books } from '../ledger/books.js';
import { formatEntries, formatPayments } from '../ledger/entry-text.js';
import { isSameWindow, overlaps, paymentOf, takesDays } from '../ledger/entry.js';
import { refuseProblems } from './json-fields.js';
import type { Order } from './order.js';

export function assertChain({ entries, reservations, deployment }: Books, chainId: number): void {
  const other = [deployment, ...entries, ...reservations].find(
    (record) => record && record.chainId !== chainId,
  );
  if (!other) return;
  throw new UserError(
    `The endpoint serves chain ${chainId}, but this database's ${other === deployment ? 'index' : 'ledger'} is of ` +
      `chain ${other.chainId}: check --rpc-url, or give that chain a DATABASE_SCHEMA of its own.`,
  );
}

/** Days are numbered by market, so a ledger holds those of one. */
export function marketOf({ entries, reservations, deployment }: Books): string | null {
  return (
    deployment?.mainContract ??
    [...entries, ...reservations].find(({ dataMarket }) => dataMarket !== null)?.dataMarket ??
    null
  );
}

export function assertOrderFits({ rewards, manifest, path }: Order, books: Books, chainId: number): void {
  assertIdsFit(rewards, path, books);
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

export function assertNoOverlap(books: Pick<Books, 'entries' | 'reservations'>, window: DayWindow): void {
  const isInTheWay = (other: DayWindow): boolean => overlaps(other, window) && !isSameWindow(other, window);
  const paid = books.entries.filter((entry) => takesDays(entry) && isInTheWay(entry));
  const reserved = books.reservations.filter(isInTheWay);
  if (paid.length + reserved.length === 0) return;
  const windows = [...new Set([...paid, ...reserved].map(formatWindow))].join(' and ');
  throw new UserError(
    `Days ${formatWindow(window)} overlap days ${windows}, which are already paid or being paid: ` +
      'choose days that are not, or the same window again for what is left of it.\n' +
      (paid.length > 0 ? formatEntries(paid) : formatPayments(reserved)),
  );
}

/** An address that was typed into the file since the roster last changed is the operator's choice, and passes. */
export function assertRosterFits(
  { rewards, manifest, window, path }: Order,
  { entries, payoutAddresses }: Pick<Books, 'entries' | 'payoutAddresses'>,
  skippedNodes: readonly NodeId[],
): void {
  const stated = new Map(manifest?.nodes.map((node) => [node.id, node]));
  const problems = rewards.flatMap(({ nodeId, recipient, amount }) => {
    const isPaid = paymentOf(entries, nodeId, window)?.status === 'CONFIRMED';
    if (isPaid || amount === 0n || skippedNodes.includes(nodeId) || !payoutAddresses.has(nodeId)) return [];
    const node = stated.get(nodeId);
    const payee = payoutAddresses.get(nodeId) ?? node?.owner.toLowerCase();
    if (payee === undefined || payee === recipient || payee === node?.payout_address.toLowerCase()) return [];
    return `node ${nodeId}: the file pays ${getAddress(recipient)}, but the roster now says ${getAddress(payee)}`;
  });
  refuseProblems(
    problems,
    `The roster no longer agrees with ${path}. Run \`loomdex rewards\` again, or leave these out with --skip-nodes:`,
  );
}

/** The ledger's column holds numbers or addresses, whichever its network's nodes have. */
export function assertIdsFit(rows: readonly { nodeId: NodeId }[], path: string, { network }: Books): void {
  const misfit = rows.find(({ nodeId }) => (typeof nodeId === 'number') !== (network.nodeIds === 'number'));
  if (!misfit) return;
  throw new UserError(
    `${path} has the node ${misfit.nodeId}, but the nodes of ${network.name} go by ${network.nodeIds}: ` +
      'check the file, and --network.',
  );
}
