import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  MANIFEST_FILE,
  type RewardsManifest,
  rewardsChecksum,
  rewardsManifestSchema,
} from '../../rules/rewards-manifest.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import { isSameWindow } from '../ledger/entry.js';
import { parseRewards, type Reward } from './rewards-file.js';
import { assertSheetUnedited } from './rewards-sheet.js';
import type { Asset } from '../transfers/transfer.js';

const MOST_MEGABYTES = 10;

/** What the operator asks to have paid. */
export interface Order {
  readonly path: string;
  readonly rewards: readonly Reward[];
  readonly asset: Asset;
  readonly window: DayWindow;
  /** The manifest beside the file. Its chain and market bind even a file that was edited since. */
  readonly manifest: RewardsManifest | undefined;
  readonly matchesManifest: boolean;
}

export async function readManifestBeside(rewardsPath: string): Promise<RewardsManifest | undefined> {
  const path = join(dirname(rewardsPath), MANIFEST_FILE);
  if (!existsSync(path)) return undefined;
  const text = decodeText(await readUserFile(path, MOST_MEGABYTES));
  const refusal = (cause: string): UserError =>
    new UserError(
      `Cannot read ${path} (${cause}): run \`loomdex rewards\` again, or remove it and give --days.`,
    );
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw refusal('it is not valid JSON');
  }
  const { data, error } = rewardsManifestSchema.safeParse(json);
  if (!data) throw refusal(printable(`${error.issues[0]?.path.join('.') || 'its form'} is not as expected`));
  if (data.day_end < data.day_start) throw refusal('its days run backward');
  return data;
}

export async function readOrder(path: string, days: DayWindow | undefined, asset: Asset): Promise<Order> {
  const text = decodeText(await readUserFile(path, MOST_MEGABYTES));
  const rewards = parseRewards(text, path, asset);
  const manifest = await readManifestBeside(path);
  await assertSheetUnedited(path, rewards, manifest);
  const stated = manifest && { fromDay: manifest.day_start, toDay: manifest.day_end };
  if (stated && manifest.validator_rewards_sha256 === rewardsChecksum(text)) {
    if (days && !isSameWindow(days, stated)) {
      throw new UserError(
        `--days is ${formatWindow(days)}, but the manifest shows that ${path} is for days ${formatWindow(stated)}: ` +
          'leave --days out, or give the file of those days.',
      );
    }
    return { path, rewards, asset, window: stated, manifest, matchesManifest: true };
  }
  if (days) return { path, rewards, asset, window: days, manifest, matchesManifest: false };
  throw new UserError(
    stated
      ? `${path} was edited since its manifest (days ${formatWindow(stated)}) was written: ` +
          'if that is meant, say which days it pays with --days.'
      : `There is no ${MANIFEST_FILE} beside ${path}: say which days it pays, as in --days 31-60.`,
  );
}
