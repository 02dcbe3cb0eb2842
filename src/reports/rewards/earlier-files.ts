// `rewards` writes under the same names each time, and the files that it replaces may still be needed to pay from.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  MANIFEST_FILE,
  precisionOf,
  REWARDS_FILE,
  rewardsChecksum,
  type RewardsManifest,
  rewardsManifestSchema,
} from '../../rules/rewards-manifest.js';
import { roundReward } from '../../rules/tokens.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import type { Cover } from '../../store/figures/covered-days.js';
import { decodeText } from '../../support/text-file.js';
import { type File, writeFiles } from '../output.js';

function manifestIn(text: string | undefined): RewardsManifest | undefined {
  try {
    return rewardsManifestSchema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

/** Unless its window is paid, or is being worked out again with nothing paid or edited. */
function isNeeded(
  rewards: string,
  manifest: RewardsManifest,
  next: DayWindow,
  covers: readonly Cover[],
): boolean {
  const { day_start: fromDay, day_end: toDay, nodes } = manifest;
  const own = covers.filter((cover) => cover.fromDay === fromDay && cover.toDay === toDay);
  const paid = new Set(own.filter(({ state }) => state === 'paid').map(({ nodeId }) => nodeId));
  const isDue = ({ id, amount_wei }: RewardsManifest['nodes'][number]): boolean =>
    !paid.has(id) && roundReward(BigInt(amount_wei), precisionOf(manifest)) > 0n;
  if (rewardsChecksum(rewards) !== manifest.validator_rewards_sha256) return true;
  return nodes.some(isDue) && (own.length > 0 || next.fromDay !== fromDay || next.toDay !== toDay);
}

/** Copies the files that `files` would replace into a subfolder, if they may still be needed. Gives a warning that says so. */
export async function keepEarlierFiles(
  folder: string,
  files: readonly File[],
  window: DayWindow,
  covers: readonly Cover[],
): Promise<string | undefined> {
  const earlier = new Map<string, string>();
  for (const [name] of files) {
    // Whatever keeps a file from being read is reported when it is written.
    const bytes = await readFile(join(folder, name)).catch(() => undefined);
    if (bytes) earlier.set(name, decodeText(bytes));
  }
  const [rewards, manifest] = [earlier.get(REWARDS_FILE), manifestIn(earlier.get(MANIFEST_FILE))];
  if (rewards === undefined) return undefined;
  const isSameWindow = manifest?.day_start === window.fromDay && manifest.day_end === window.toDay;
  if (isSameWindow && files.some(([name, text]) => name === REWARDS_FILE && text === rewards))
    return undefined;
  if (manifest && !isNeeded(rewards, manifest, window, covers)) return undefined;
  const days = manifest && formatWindow({ fromDay: manifest.day_start, toDay: manifest.day_end });
  const base = join(folder, days === undefined ? 'earlier' : `days-${days}`);
  let place = base;
  for (let copy = 2; existsSync(place); copy++) place = `${base}.${copy}`;
  await writeFiles(place, earlier);
  return (
    `${folder} held the rewards of ${days === undefined ? 'unknown days' : `days ${days}`}, which may not be paid in full. ` +
    `They are kept in ${place}: pay from there with --rewards-file ${join(place, REWARDS_FILE)}.`
  );
}
