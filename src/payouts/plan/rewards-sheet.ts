// The CSV file beside a reward file is never paid from, so an edit to it would be lost in silence.
import { existsSync } from 'node:fs';
import type { NodeId } from '../../rules/node-id.js';
import { precisionOf, type RewardsManifest } from '../../rules/rewards-manifest.js';
import { MOST_DECIMALS, parseTokens, roundReward } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { readSheet, type SheetRow } from '../../support/sheet.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import type { Reward } from './rewards-file.js';

const MOST_MEGABYTES = 10;
const COLUMNS = ['id', 'owner', 'daysActive', 'totalRewards'] as const;

type Row = SheetRow<(typeof COLUMNS)[number]>;

interface Line {
  readonly id: string;
  readonly owner: string;
  readonly amount: bigint;
}

/** The amount is scaled to the most decimals that a token can have, so that any two can be compared. */
function lineOf(id: NodeId, owner: string, amount: bigint, decimals: number): Line {
  const scaled = amount * 10n ** BigInt(MOST_DECIMALS - decimals);
  return { id: String(id).toLowerCase(), owner: owner.toLowerCase(), amount: scaled };
}

/** A spreadsheet may group the digits, and use either mark for the decimals. */
function readingsOf(cell = ''): (bigint | undefined)[] {
  const text = cell.normalize('NFKC').replace(/[\s'’]/g, '');
  const readings = [text.replaceAll(',', ''), text.replaceAll('.', '').replace(',', '.')];
  const isGrouped = [/^\d{1,3}(,\d{3})+(\.|$)|^[^,]*$/, /^\d{1,3}(\.\d{3})+(,|$)|^[^.]*$/];
  return readings
    .filter((_, i) => isGrouped[i]?.test(text))
    .map((reading) => parseTokens(reading, MOST_DECIMALS));
}

function differenceOf(rows: readonly Row[], lines: readonly Line[]): string | undefined {
  const left = new Map(lines.map((line) => [line.id, line]));
  for (const { line: number, cells } of rows) {
    const id = (cells.id ?? '').toLowerCase().replace(/[.,]0+$/, '');
    const line = left.get(id);
    if (!line) return `line ${number} has a node that is new or repeated`;
    if (cells.owner?.toLowerCase() !== line.owner) return `line ${number} has another owner for node ${id}`;
    if (!readingsOf(cells.totalRewards).includes(line.amount))
      return `line ${number} gives node ${id} "${printable((cells.totalRewards ?? '').slice(0, 40))}" tokens`;
    left.delete(id);
  }
  const [missing] = left.keys();
  return missing === undefined ? undefined : `it has no line for node ${missing}`;
}

/** Refuses a CSV file that says neither what the reward file says, nor what `loomdex rewards` wrote. */
export async function assertSheetUnedited(
  rewardsPath: string,
  rewards: readonly Reward[],
  manifest: RewardsManifest | undefined,
): Promise<void> {
  const path = rewardsPath.replace(/(\.json)?$/i, '.csv');
  if (!existsSync(path)) return;
  const precision = precisionOf(manifest ?? {});
  const paid = rewards.map((row) => lineOf(row.nodeId, row.recipient, row.amount, row.decimals));
  const written = manifest?.nodes.map(({ id, payout_address, amount_wei }) =>
    lineOf(id, payout_address, roundReward(BigInt(amount_wei), precision), precision.decimals),
  );
  const text = decodeText(await readUserFile(path, MOST_MEGABYTES));
  let difference: string | undefined;
  try {
    const { rows } = readSheet(text, COLUMNS);
    difference = written && !differenceOf(rows, written) ? undefined : differenceOf(rows, paid);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    difference = 'it cannot be read as a table of rewards';
  }
  if (difference === undefined) return;
  throw new UserError(
    `${path} differs from ${rewardsPath} (${difference}), and only the JSON file is paid from: ` +
      'make the same change there, or remove the CSV file if the JSON file is right.',
  );
}
