import { sql } from '../postgres/sql.js';
import { formatWindow } from '../rules/window.js';
import { describeFailure, isTouched, readCheckResults } from '../store/checks/results.js';
import { inBlocks } from '../store/view.js';
import { UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';
import { isFinal, type Source } from './source.js';

/** A sentence for each check that has failed for some of a report's days. */
async function failedChecksOf({ session, window }: Source): Promise<string[]> {
  return (await readCheckResults(session)).flatMap(({ name, failures }) => {
    const failure = failures.find((each) => isTouched(each, window.fromBlock, window.toBlock));
    return failure ? `${describeFailure(name, failure)}.` : [];
  });
}

/** `advice` is what the user can do next. */
export async function refuseFailedChecks(source: Source, advice: string): Promise<void> {
  const [failure] = await failedChecksOf(source);
  if (failure !== undefined)
    throw new UserError(`Cannot use days ${formatWindow(source.window)}. ${printable(failure)} ${advice}`);
}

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
  cautions.push(...(await failedChecksOf(source)).map((failure) => `${days} may be wrong. ${failure}`));
  if ((await readCheckResults(session)).some(({ lastBlock }) => lastBlock < window.toBlock))
    cautions.push(
      `${days} have not been checked against the contracts yet: let the indexer catch up, and run this again.`,
    );
  const unread = await session.first<{ count: number }>(sql`
    SELECT count(*) FROM indexing_errors WHERE ${inBlocks(sql`id`, window.fromBlock, window.toBlock)}`);
  if (unread?.count) {
    cautions.push(
      `${days} hold logs that could not be read (${unread.count}): query indexingErrors to see them.`,
    );
  }
  return cautions;
}
