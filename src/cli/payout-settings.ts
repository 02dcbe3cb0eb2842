// The flags of the `payouts` commands.
import { DEFAULT_LOG } from '../payouts/ledger/receipts-log.js';
import { PLAIN_TRANSFER_GAS } from '../payouts/plan/gas.js';
import { REWARDS_FILE } from '../rules/rewards-manifest.js';
import { ACCOUNT } from './payout-account.js';
import { POLICY } from './policy-settings.js';
import { FAILED_CHECKS } from './reporting.js';
import { type Settings, toggle } from './setting.js';
import { DATABASE, ENDPOINT } from './settings.js';
import { address, BadValue, filePath, listOf, namedDays, nodeId, oneOf, wholeNumber } from './values.js';

export const DEFAULT_REWARDS = `out/${REWARDS_FILE}`;

function lineRange(text: string): { first: number; last: number } {
  const [, first, last = first] = /^([1-9]\d{0,8})(?:\s*[-–]\s*(\d{1,9}))?$/.exec(text) ?? [];
  if (Number(first) <= Number(last)) return { first: Number(first), last: Number(last) };
  throw new BadValue('the first line and then the last, such as 1-20');
}

function transactionHash(text: string): string {
  if (/^0x[0-9a-f]{64}$/i.test(text)) return text.toLowerCase();
  throw new BadValue("a transaction's hash: 0x and 64 hex digits");
}

const DAYS = { flag: '--days <first-last>', read: namedDays } as const;
const ALLOW_REPEATS = toggle('--allow-repeats', 'also take in payments for days that were already paid');

/** What to pay, and in what. */
export const ORDER = {
  rewardsFile: {
    flag: '--rewards-file <file>',
    description: 'what to pay',
    read: filePath,
    default: DEFAULT_REWARDS,
  },
  receiptsFile: {
    flag: '--receipts-file <file>',
    description: `the log to honour and add to; the one beside the reward file, or else ${DEFAULT_LOG}, if unset`,
    read: filePath,
  },
  days: { ...DAYS, description: 'the days that the file pays, where no manifest says' },
  token: {
    flag: '--token <address>',
    variable: 'PAYOUT_TOKEN',
    description: "the ERC-20 token to pay in, or native for the chain's own",
    read: (text: string): string | null => (text.toLowerCase() === 'native' ? null : address(text)),
  },
  skipNodes: {
    flag: '--skip-nodes <ids>',
    description:
      'nodes to leave unpaid for now, split by commas; `payouts send` cancels a pending transfer to one',
    read: listOf(nodeId),
  },
} as const satisfies Settings;

export const SEND = {
  ...ORDER,
  dryRun: toggle('--dry-run', 'show the plan and change nothing; needs no key'),
  yes: toggle('--yes', 'do not ask before paying'),
  gasLimit: {
    flag: '--gas-limit <gas>',
    description: 'for every transfer; with none, each is estimated',
    read: wholeNumber(PLAIN_TRANSFER_GAS),
  },
  checkedBelowNonce: {
    flag: '--checked-below-nonce <nonce>',
    description:
      "you have checked that none of the key's transactions below this nonce is one of these payments",
    read: wholeNumber(0),
  },
  requireFinality: toggle(
    '--require-finality',
    'after a failed transfer, sign no new one until the failure is finalized',
  ),
  receiptTimeout: {
    flag: '--receipt-timeout <seconds>',
    description: 'how long to wait for each transfer',
    read: wholeNumber(1, 86_400),
    default: '60',
  },
  ...ACCOUNT,
  ...ENDPOINT,
  ...DATABASE,
} as const satisfies Settings;

export const EXPORT = {
  format: {
    flag: '--format <format>',
    description: "safe for Safe's Transaction Builder, or csv for a plain list",
    read: oneOf('safe', 'csv'),
    required: true,
  },
  out: {
    flag: '--out <file>',
    description: 'where to write; beside the reward file if unset',
    read: filePath,
  },
  ...ORDER,
  ...ENDPOINT,
  ...DATABASE,
} as const satisfies Settings;

export const RECORD = {
  tx: {
    flag: '--tx <hashes>',
    description: 'the transactions that paid, split by commas',
    read: listOf(transactionHash),
    required: true,
  },
  days: { ...DAYS, description: 'the days that they paid', required: true },
  rewardsFile: {
    flag: ORDER.rewardsFile.flag,
    description: `what was due; what is reserved for those days, or else ${DEFAULT_REWARDS}, if unset`,
    read: filePath,
  },
  receiptsFile: ORDER.receiptsFile,
  token: ORDER.token,
  allowRepeats: ALLOW_REPEATS,
  allowDifference: toggle('--allow-difference', 'also take in a payment of more or less than was due'),
  ...ENDPOINT,
  ...DATABASE,
} as const satisfies Settings;

export const RELEASE = {
  days: { ...DAYS, description: 'the days that were exported', required: true },
  nodes: {
    flag: '--nodes <ids>',
    description: 'only these nodes, split by commas',
    read: ORDER.skipNodes.read,
  },
  yes: toggle('--yes', 'do not ask first'),
  ...DATABASE,
} as const satisfies Settings;

export const IMPORT = {
  days: { ...DAYS, description: 'the days that the log paid, for lines that do not say' },
  lines: {
    flag: '--lines <first-last>',
    description: 'only these lines, where a log holds several windows',
    read: lineRange,
  },
  allowRepeats: ALLOW_REPEATS,
  correctDays: toggle('--correct-days', 'give --days to lines that have, or were imported under, other days'),
  ...ENDPOINT,
  ...DATABASE,
} as const satisfies Settings;

export const OWED = {
  days: { ...DAYS, description: 'only these days; every closed day if unset' },
  json: toggle('--json', 'print JSON'),
  ...POLICY,
  ...FAILED_CHECKS,
  ...DATABASE,
} as const satisfies Settings;

export const LIST = {
  days: { ...DAYS, description: 'only payments for any of these days' },
  json: toggle('--json', 'print JSON, with every attempt'),
  ...DATABASE,
} as const satisfies Settings;
