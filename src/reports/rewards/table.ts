import { sumOfWei } from '../../rules/rewards.js';
import { formatTokens, roundToHundredths } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { payeeOf } from '../../store/roster.js';
import { formatTable } from '../../support/table.js';
import { checksummed } from '../format/checksum.js';
import { roundedTokens } from '../format/literal.js';
import type { Line, Statement } from './statement.js';

function twoPlaces(wei: bigint): string {
  return roundedTokens(wei).text.replace(/\.\d$/, '$&0');
}

function noteOf({ member }: Line): string {
  return payeeOf(member) === member.owner
    ? ''
    : `roster payout address, in place of the owner ${checksummed(member.owner)}`;
}

/** The statement, for a terminal. */
export function describeStatement({ source, policy, split, lines }: Statement): string {
  const columns: Record<string, (line: Line) => string> = {
    Node: ({ node }) => String(node),
    ...(lines.some(({ member }) => member.name) && { Name: ({ member }) => member.name ?? '' }),
    'Pay to': ({ member }) => checksummed(payeeOf(member)),
    'Days active': ({ daysActive }) => String(daysActive),
    Tokens: ({ amount }) => twoPlaces(amount),
    ...(lines.some(({ commission }) => commission) && {
      Commission: ({ commission }) => twoPlaces(commission),
    }),
    ...(lines.some(noteOf) && { Note: noteOf }),
  };
  const rows = lines.map((line) => Object.values(columns).map((cell) => cell(line)));
  const chain = `${source.deployment.isSimulated ? 'simulated ' : ''}chain ${source.deployment.chainId}`;
  return [
    `Rewards for days ${formatWindow(source.window)} on ${chain}: ${formatTokens(policy.dailyPool)} tokens a day, ${policy.split.toLowerCase()} split`,
    '',
    formatTable(Object.keys(columns), rows),
    '',
    `Pool           ${formatTokens(split.pool)}`,
    `Distributed    ${formatTokens(split.distributed)}`,
    `Undistributed  ${formatTokens(split.undistributed)}`,
    `To pay         ${twoPlaces(sumOfWei(lines.map(({ amount }) => roundToHundredths(amount, 18))))} (each row rounded to two places)`,
  ].join('\n');
}
