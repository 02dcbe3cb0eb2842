import { MissedLogs } from '../chain/ranges/polls.js';
import { RECENT_BLOCKS } from '../chain/ranges/proof.js';
import type { Header, Span } from '../chain/types.js';
import type { Session } from '../postgres/session.js';
import { type Cursor, isSamePlace, knownBlockUpTo, lockCursor, readCursor, settle } from '../store/cursor.js';
import { readMappingState } from '../store/mapping-state.js';
import { rewind, type RewindReason } from '../store/rewind.js';
import { headView } from '../store/view.js';
import type { Writer } from '../store/writer.js';
import type { Logger } from '../support/logger.js';
import { advance, type Batch } from './advance.js';
import type { Horizon } from './finality.js';
import { finalityFloor, type KnownBlocks, lastSharedBlock } from './fork.js';
import { Mapper, pollersOf } from './mapper.js';
import { readAgain } from './second-reading.js';
import type { Source } from './source.js';
import { StallWatch } from './stall.js';

/** Moves the index along the chain, forwards and back. */
export class Follower {
  /** The mappings' state, with the cursor that it belongs to. */
  #memory: { mapper: Mapper; at: Cursor } | undefined;
  readonly #stall: StallWatch;
  readonly #known: KnownBlocks = (upTo) => this.writer.use((session) => knownBlockUpTo(session, upTo));

  constructor(
    private readonly source: Source,
    private readonly writer: Writer,
    private readonly logger: Logger,
    private readonly onCommit: (batch: Batch) => void,
    /** Adds to the transaction that moves the index to a block. */
    private readonly alsoWrite: (session: Session, to: Header) => Promise<void>,
  ) {
    this.#stall = new StallWatch(source.chain);
  }

  cursor(): Promise<Cursor> {
    return this.writer.use(readCursor);
  }

  /**
   * Brings the index towards `target`, which is not after `head`. Read the horizon before the head: an index
   * that agrees with the head then also holds the finalized block. Returns whether the index is now at
   * the target, on the chain's branch, with nothing more to do.
   * `isPoll` says that more steps will follow soon, and that calls are to be saved.
   */
  async step(head: Header, target: number, horizon: Horizon, isPoll = false): Promise<boolean> {
    try {
      return await this.#step(head, target, horizon, isPoll);
    } catch (error) {
      if (!(error instanceof MissedLogs)) throw error;
      await this.#rewindBefore(error.block, await this.cursor(), head, 'missed logs');
      return false;
    }
  }

  async #step(head: Header, target: number, horizon: Horizon, isPoll: boolean): Promise<boolean> {
    // A node that lacks a finalized block may be stuck on a dead branch, and must not make that final.
    if (head.number < horizon.settled) return false;
    const cursor = await this.cursor();
    if (target <= cursor.number)
      return (
        (await this.#holdsTo(cursor, head)) &&
        !(await this.#makeRoomForNews(cursor, head)) &&
        this.#settle(cursor, head, horizon, isPoll)
      );

    // After a long stop, settle what is there first, so that the blocks to come need no second reading.
    const isFarBehind = this.#orLastUnread(cursor.number) < horizon.settled;
    if (isFarBehind && cursor.settledBlock < cursor.number) {
      if (await this.#holdsTo(cursor, head)) await this.#settle(cursor, head, horizon);
      return false;
    }
    const to = isFarBehind ? Math.min(target, horizon.settled) : target;
    const occasion = isPoll && !isFarBehind && to - cursor.number <= RECENT_BLOCKS ? 'poll' : undefined;
    if (
      !(await this.#advance(cursor, { to, head: head.number, occasion }, isFarBehind ? horizon : undefined))
    ) {
      await this.#undoFork(await this.cursor(), head);
      return false;
    }
    const reached = await this.cursor();
    return reached.number >= target && this.#settle(reached, head, horizon, isPoll);
  }

  /** Indexes the blocks up to `to`. They are settled if a horizon is given. */
  async #advance(
    cursor: Cursor,
    span: Pick<Span, 'to' | 'head' | 'occasion'>,
    horizon: Horizon | undefined,
  ): Promise<boolean> {
    const mapper = await this.#takeMapper(cursor);
    let at = cursor;
    const ranges = this.source.ranges({ from: cursor.number + 1, ...span, onFetched: mapper.anticipate });
    // The blocks before the first are not read, so the first range need not continue from the cursor.
    const lastHash = cursor.number < this.source.deployment.firstBlock - 1 ? null : cursor.hash;
    const continues = await advance(ranges, lastHash, mapper, async (batch) => {
      await this.writer.commit(async (session) => {
        await lockCursor(session, at);
        await batch.changes.write(session, at.number + 1, batch.to);
        await this.alsoWrite(session, batch.to);
        if (horizon) await settle(session, batch.to.number, horizon.finalized && batch.to);
      });
      at = { ...at, number: batch.to.number };
      this.#stall.moved();
      this.onCommit(batch);
    });
    if (continues) this.#memory = { mapper, at };
    return continues;
  }

  /** What pollers find is stored in a new block. On a chain that has stopped making any, the last is indexed again. */
  async #makeRoomForNews(cursor: Cursor, head: Header): Promise<boolean> {
    if (head.hash !== cursor.hash || pollersOf(this.source.network).length === 0) return false;
    if (!(await this.#stall.hasStalled(head))) return false;
    const mapper = await this.#takeMapper(cursor);
    if (!(await mapper.hasNews(head))) {
      this.#memory = { mapper, at: cursor };
      return false;
    }
    const parent = await this.source.chain.requireHeader(head.number - 1);
    if (parent.hash === head.parentHash) await this.#rewind(cursor, parent, 'news from another chain');
    return true;
  }

  /** It is only put back once all that it has mapped is committed. */
  async #takeMapper(cursor: Cursor): Promise<Mapper> {
    const memory = this.#memory;
    this.#memory = undefined;
    if (memory && isSamePlace(memory.at, cursor)) return memory.mapper;
    const state = await this.writer.use((session) =>
      session.snapshot(async () => readMappingState(session, await headView(session))),
    );
    return new Mapper(this.source, state);
  }

  /** Whether the index is on the chain's branch, as far as that node can tell. If not, it is rolled back. */
  async #holdsTo(cursor: Cursor, head: Header): Promise<boolean> {
    if (head.hash === cursor.hash) return true;
    const known = await this.#known(Math.min(head.number, cursor.number));
    if (!known) return true;
    const header = known.number === head.number ? head : await this.source.chain.header(known.number);
    if (header?.hash !== known.hash) {
      if (header) await this.#undoFork(cursor, head);
      return false;
    }
    // Under a lower head, the index has no log after that block. If the node has one, it is on a shorter branch.
    const { wrong } = await this.#readAgain(known.number + 1, Math.min(head.number, cursor.number), head);
    if (wrong !== undefined) await this.#rewindBefore(wrong, cursor, head, 'reorganisation');
    return wrong === undefined;
  }

  async #undoFork(cursor: Cursor, head: Header): Promise<void> {
    const top = Math.min(cursor.number, head.number);
    const shared = await this.#lastShared(top, cursor, head);
    // If all that this node has agrees, it is merely behind.
    if (shared && shared.number < ((await this.#known(top))?.number ?? 0))
      await this.#rewind(cursor, shared, 'reorganisation');
  }

  async #rewindBefore(wrong: number, cursor: Cursor, head: Header, reason: RewindReason): Promise<void> {
    const shared = await this.#lastShared(wrong - 1, cursor, head);
    if (shared) await this.#rewind(cursor, shared, reason);
  }

  async #lastShared(top: number, cursor: Cursor, head: Header): Promise<Header | undefined> {
    const { chain } = this.source;
    const floor = await finalityFloor(chain, this.#known, cursor, head);
    return floor && lastSharedBlock(chain, this.#known, floor, top);
  }

  #readAgain(
    from: number,
    to: number,
    head: Header,
    occasion?: Span['occasion'],
  ): ReturnType<typeof readAgain> {
    return readAgain(this.source, (work) => this.writer.use(work), { from, to, head: head.number, occasion });
  }

  /** Reads newly settled blocks again, and moves finality up. Returns false if that did not come to its end. */
  async #settle(cursor: Cursor, head: Header, horizon: Horizon, isPoll = false): Promise<boolean> {
    const to = Math.min(horizon.settled, cursor.number, head.number);
    const { right, wrong } = await this.#readAgain(
      cursor.settledBlock + 1,
      to,
      head,
      isPoll ? 'second reading' : undefined,
    );
    if (wrong !== undefined) {
      await this.#rewindBefore(wrong, cursor, head, 'missed logs');
      return false;
    }
    const settledBlock = right?.number ?? cursor.settledBlock;
    const finalized =
      horizon.finalized && (horizon.finalized.number <= settledBlock ? horizon.finalized : right);
    const isFurther =
      finalized && finalized.number > (cursor.finalizedBlock ?? -1) && finalized.number <= head.number;
    if (right || isFurther) {
      await this.writer.commit(async (session) => {
        await lockCursor(session, cursor);
        await settle(session, settledBlock, isFurther ? finalized : null);
      });
    }
    return this.#orLastUnread(settledBlock) >= to;
  }

  /** The blocks before the deployment's first are never read, so they count as done. They may not all be final yet. */
  #orLastUnread(block: number): number {
    return Math.max(block, this.source.deployment.firstBlock - 1);
  }

  async #rewind(cursor: Cursor, to: Header, reason: RewindReason): Promise<void> {
    await this.writer.commit((session) => rewind(session, cursor, to, reason));
    const fields = { fromBlock: cursor.number, toBlock: to.number, reason };
    this.logger.warn(fields, `Rolled back from block ${cursor.number} to ${to.number}: ${reason}`);
  }
}
