// A lost log can trip a later handler, as when it is the one by which a validator joined. The index then never catches
// up, and no check runs. So such a failure is first treated as a loss, and only then blamed on the handler.
import { type Distrusted, saveDistrusted } from '../../store/checks/blocks.js';
import { readCheckResults, writeCheckResults } from '../../store/checks/results.js';
import { type Cursor, lockCursor } from '../../store/cursor.js';
import type { Writer } from '../../store/writer.js';
import { messageOf, UserError } from '../../support/errors.js';
import type { HandlerFailed } from '../handler-error.js';
import type { Job } from '../leader.js';
import { readAgain } from '../second-reading.js';
import { MOST_BLOCKS_BY_HASH } from './reread.js';

/** It stands among the checks until they next run. */
const NAME = 'handlers';

/** No missing log explains these. */
const SLIPS = [TypeError, ReferenceError, SyntaxError];

export class HandlerRecovery {
  /** The blocks that are being read with care, until that has got the index past the failure. */
  #trials: Distrusted[] = [];

  constructor(
    private readonly job: Job,
    private readonly writer: Writer,
  ) {}

  /** Gives the block from which to index again. It throws if that has been tried, or cannot help. */
  async recover(failure: HandlerFailed, cursor: Cursor): Promise<number> {
    const { source, database, logger } = this.job;
    const { startsFromViews, firstBlock } = source.deployment;
    if (!source.network.checks?.length || SLIPS.some((slip) => failure.cause instanceof slip)) throw failure;
    const results = await this.writer.use(readCheckResults);
    const from = Math.max(
      firstBlock,
      Math.min(cursor.number, ...results.map(({ passedBlock }) => passedBlock)) + 1,
    );
    if (this.#trials.some(({ to }) => to >= failure.block)) return this.#giveUp(failure, cursor, from);

    logger.warn(
      {},
      `A handler failed in block ${failure.block} (${messageOf(failure.cause)}); looking for lost logs from block ${from} on`,
    );
    const head = Math.max(failure.block, (await source.chain.head()).number);
    // A start from the views has read the logs up to the head too.
    const isStartInDoubt = startsFromViews && from === firstBlock;
    const to = isStartInDoubt || head - from < MOST_BLOCKS_BY_HASH ? head : failure.block;
    const mark = { from, to, care: to - from < MOST_BLOCKS_BY_HASH ? 'by-hash' : 'narrow' } as const;
    // It may also have gone back past its first block.
    const marks = [mark, ...(isStartInDoubt ? [{ from: 1, to: from - 1, care: 'narrow' } as const] : [])];
    for (const each of marks) source.chain.distrust(each, each.care);
    const { wrong } = isStartInDoubt
      ? { wrong: firstBlock }
      : await readAgain(source, (work) => database.read(work), { from, to: cursor.number, head });
    this.#trials.push(...marks);
    return wrong ?? cursor.number + 1;
  }

  /** Call it when the index has caught up, which shows that the careful reading was needed. */
  async keepTrials(): Promise<void> {
    const marks = this.#trials.splice(0);
    if (marks.length > 0) await this.writer.use((session) => saveDistrusted(session, marks));
  }

  async #giveUp(failure: HandlerFailed, cursor: Cursor, fromBlock: number): Promise<never> {
    const message = `A handler cannot go on at block ${failure.block}: ${messageOf(failure.cause)}`;
    const blocks = {
      firstBlock: cursor.number,
      lastBlock: cursor.number,
      passedBlock: fromBlock - 1,
      epochsBlock: 0,
    };
    await this.writer.commit(async (session) => {
      await lockCursor(session, cursor);
      const others = (await readCheckResults(session)).filter(({ name }) => name !== NAME);
      const failures = [{ message, fromBlock, toBlock: null }];
      await writeCheckResults(session, [...others, { name: NAME, ...blocks, skipped: null, failures }]);
    });
    throw new UserError(
      `${failure.message} If the handler is right, the endpoint has lost an earlier log: add another provider's URL to --rpc-url.`,
      { cause: failure },
    );
  }
}
