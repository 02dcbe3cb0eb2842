import { dateOf, SECONDS_IN_DAY } from '../../rules/calendar.js';
import { sumOfWei } from '../../rules/rewards.js';
import { formatTokens, roundReward } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { payeeOf } from '../../store/roster.js';
import { formatTable } from '../../support/table.js';
import { checksummed } from '../format/checksum.js';
import type { Line, Statement } from './statement.js';

function noteOf({ member }: Line): string {
  return member.owner === null || payeeOf(member) === member.owner
    ? ''
    : `roster payout address, in place of the owner ${checksummed(member.owner)}`;
}

/** The statement, for a terminal. */
export function describeStatement({ source, policy, split, lines, token }: Statement): string {
  const { decimals, rewardPlaces } = token;
  const exact = (units: bigint): string => formatTokens(units, decimals);
  const rounded = (units: bigint): string => {
    const [whole = '', fraction = ''] = exact(roundReward(units, token)).split('.');
    return `${whole}.${fraction.padEnd(rewardPlaces ?? 0, '0')}`.replace(/\.$/, '');
  };
  const toPay = rounded(sumOfWei(lines.map(({ amount }) => roundReward(amount, token))));
  const columns: Record<string, (line: Line) => string> = {
    Node: ({ node }) => String(node),
    ...(lines.some(({ member }) => member.name) && { Name: ({ member }) => member.name ?? '' }),
    'Pay to': ({ member }) => checksummed(payeeOf(member)),
    'Days active': ({ daysActive }) => String(daysActive),
    Tokens: ({ amount }) => rounded(amount),
    ...(lines.some(({ commission }) => commission) && {
      Commission: ({ commission }) => rounded(commission),
    }),
    ...(lines.some(noteOf) && { Note: noteOf }),
  };
  const rows = lines.map((line) => Object.values(columns).map((cell) => cell(line)));
  const chain = `${source.deployment.isSimulated ? 'simulated ' : ''}chain ${source.deployment.chainId}`;
  const dates = [source.window.fromDay, source.window.toDay].map((day) => dateOf(day * SECONDS_IN_DAY));
  const days =
    formatWindow(source.window) +
    (source.head.model.network.days === 'utc' ? ` (${dates.join(' to ')})` : '');
  return [
    `Rewards for days ${days} on ${chain}: ${exact(policy.dailyPool)} tokens a day, ${policy.split.toLowerCase()} split`,
    '',
    formatTable(Object.keys(columns), rows),
    '',
    `Pool           ${exact(split.pool)}`,
    `Distributed    ${exact(split.distributed)}`,
    `Undistributed  ${exact(split.undistributed)}`,
    `To pay         ${toPay}${rewardPlaces === undefined ? '' : ` (each row rounded to ${rewardPlaces} places)`}`,
  ].join('\n');
}
