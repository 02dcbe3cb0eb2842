import { getAddress } from 'ethers/address';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import { formatTable } from '../../support/table.js';
import { formatTime, shellWord } from '../ledger/entry-text.js';
import type { Payment } from '../ledger/entry.js';
import type { Mined } from '../transfers/reads.js';
import { describeAmount, transferOf } from '../transfers/transfer.js';

/** A planned payment, and a transaction that has made it. */
export interface Match {
  readonly payment: Payment;
  readonly mined: Mined;
}

function recordCommand(matches: readonly Match[], rewardsPath: string): string[] {
  const groups = groupBy(
    matches,
    ({ payment }) => `--days ${formatWindow(payment)} --token ${payment.token ?? 'native'}`,
  );
  return [...groups].map(([flags, group]) => {
    const hashes = new Set(group.map(({ mined }) => mined.transaction.hash));
    return `  loomdex payouts record ${flags} --rewards-file ${shellWord(rewardsPath)} --tx ${[...hashes].join(',')}`;
  });
}

export function describeMatches(matches: readonly Match[], rewardsPath: string): string {
  const table = formatTable(
    ['Node', 'Recipient', 'Tokens', 'Nonce', 'Mined (UTC)', 'Transaction'],
    matches.map(({ payment, mined: { transaction, block } }) => [
      String(payment.nodeId),
      getAddress(payment.recipient),
      formatTokens(payment.amount, payment.decimals),
      String(transaction.nonce),
      formatTime(block.timestamp),
      transaction.hash,
    ]),
  );
  const lastNonce = Math.max(...matches.map(({ mined }) => mined.transaction.nonce));
  return [
    'The key has already made these payments, and the ledger lacks them, so the run has stopped.',
    table,
    'If this is the wrong ledger, check --data-dir and DATABASE_URL. To take the payments into this one, run:',
    ...recordCommand(matches, rewardsPath),
    'If they paid other days, record them with the --days and --rewards-file of those days. ' +
      `If they were not rewards at all, add --checked-below-nonce ${lastNonce + 1}.`,
  ].join('\n');
}

export function uncheckedAdvice(sender: string, since: number, nextNonce: number): string {
  return (
    `To go on without that check, look in a block explorer at what ${getAddress(sender)} has sent` +
    `${since > 0 ? ` since block ${since}` : ''}, take any of these payments in with \`loomdex payouts record\`, ` +
    `and add --checked-below-nonce ${nextNonce}.`
  );
}

/** Transfers that share only the address or only the amount with a payment, as after a new policy or a new address. */
export function describeLookalikes(strangers: readonly Mined[], planned: readonly Payment[]): string[] {
  return strangers.flatMap(({ transaction }) => {
    const sent = transferOf(transaction);
    const alike = planned.filter(({ token }) => token === sent?.token);
    const byAddress = alike.find(({ recipient }) => recipient === sent?.recipient);
    const payment = byAddress ?? alike.find(({ amount }) => amount === sent?.amount);
    if (!sent || !payment || sent.amount === 0n) return [];
    return (
      `The key sent ${describeAmount(sent.amount, payment)} to ${getAddress(sent.recipient)} in ${transaction.hash}, ` +
      `which the ledger lacks. That is node ${payment.nodeId}'s ${byAddress ? 'address' : 'amount'}: ` +
      'check that it was not for these days.'
    );
  });
}
