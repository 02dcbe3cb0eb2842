import { formatWindow } from '../rules/window.js';
import { sql } from '../postgres/sql.js';
import { inBlocks } from '../store/view.js';
import { isFinal, type Source } from './source.js';

/** Why a report's figures may not be the last word, as sentences for the user. */
export async function cautionsOf(source: Source): Promise<string[]> {
  const { session, head, window, deployment } = source;
  const days = `Days ${formatWindow(window)}`;
  const cautions = deployment.isSimulated ? [`${days} are from a simulated chain: no figure is real.`] : [];
  if (!isFinal(source)) {
    const finalized =
      head.finalizedBlock === null ? 'no block is known to be' : `only block ${head.finalizedBlock} is`;
    cautions.push(
      `${days} are not yet final: they closed at block ${window.toBlock + 1}, and ${finalized} finalized. ` +
        'A reorganisation could change them, so index further and run this again before relying on it.',
    );
  }
  const unread = await session.first<{ count: number }>(sql`
    SELECT count(*) FROM indexing_errors WHERE ${inBlocks(sql`id`, window.fromBlock, window.toBlock)}`);
  if (unread?.count) {
    cautions.push(
      `${days} hold logs that could not be read (${unread.count}): query indexingErrors to see them.`,
    );
  }
  return cautions;
}
