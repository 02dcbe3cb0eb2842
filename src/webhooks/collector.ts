import { Node } from '../model/node.js';
import type { Database } from '../postgres/database.js';
import type { Session } from '../postgres/session.js';
import { readStored } from '../store/sources/rows.js';
import { type IndexerStatus, readStatus } from '../store/status.js';
import { headView, type View } from '../store/view.js';
import type { Logger } from '../support/logger.js';
import { type Event, readEvents } from './events.js';
import { type Message, timeOf } from './message.js';
import type { Bookmark, Outbox } from './outbox.js';
import type { Webhook } from './webhook.js';

/** Decides what is news to one webhook, and queues it. It only reads the index, after the indexer has committed. */
export class Collector {
  #hasCheckedNodes = false;

  constructor(
    private readonly webhook: Webhook,
    private readonly database: Database,
    private readonly session: Session,
    private readonly outbox: Outbox,
    private readonly logger: Logger,
    /** When this process began to send, by `performance.now()`. */
    private readonly startedAt: number,
  ) {}

  /** Searches the blocks indexed since the last call. Gives nothing while a new webhook waits to learn the chain's head. */
  async collect(): Promise<Bookmark | undefined> {
    const { session, outbox } = this;
    const { bookmark, status, head, events } = await session.snapshot(async () => {
      const [status, head, bookmark] = [
        await this.#status(),
        await headView(session),
        await outbox.bookmark(),
      ];
      const hasMoved = status && bookmark && head.block > bookmark.scannedBlock;
      const events = hasMoved ? await readEvents(session, head, bookmark.scannedBlock) : undefined;
      return { bookmark, status, head, events };
    });
    if (!status) return bookmark;
    if (!this.#hasCheckedNodes && head.block >= status.chainHead) await this.#warnOfUnknownNodes(head);
    if (!bookmark) return this.#register(status, head.rewindCount);
    if (!events) return bookmark;

    const moved = { ...bookmark, scannedBlock: head.block };
    await session.transaction(async () => {
      const known = await outbox.reconcile(bookmark.scannedBlock, head.block, events);
      await this.#queue(events, known, bookmark, Math.max(status.chainHeadTimestamp, head.now));
      await outbox.saveBookmark(moved);
    });
    return moved;
  }

  /** A head from before this process started may be months old, as after a stop or a restore, and would make history look new. */
  async #status(): Promise<IndexerStatus | undefined> {
    const runningSeconds = (performance.now() - this.startedAt) / 1000;
    const status = await readStatus(this.session);
    return status && status.secondsSinceContact < runningSeconds ? status : undefined;
  }

  async #register({ chainHead, chainHeadTimestamp }: IndexerStatus, rewindCount: number): Promise<Bookmark> {
    const bookmark = {
      addedAtBlock: chainHead,
      addedAtTime: chainHeadTimestamp,
      scannedBlock: chainHead,
      rewindCount,
    };
    await this.outbox.saveBookmark(bookmark);
    this.logger.info({}, `${this.webhook.name} is new, and is sent what happens after block ${chainHead}`);
    return bookmark;
  }

  /** A day, and an alert with no node, concern every node. */
  #concerns({ type, data }: Message): boolean {
    return type === 'day.started' || data.node === null || (this.webhook.nodes?.has(data.node) ?? true);
  }

  async #answered({ block, message }: Event): Promise<Event> {
    const { query } = this.webhook;
    if (!query || message.type !== 'day.started') return { block, message };
    return {
      block,
      message: { ...message, data: { ...message.data, answer: await query(this.database, block) } },
    };
  }

  /** A mistyped id would otherwise mean silence. It is only a warning, since the node may be about to join. */
  async #warnOfUnknownNodes(head: View): Promise<void> {
    const { name, nodes } = this.webhook;
    this.#hasCheckedNodes = true;
    if (!nodes) return;
    const known = new Set((await readStored(this.session, Node, head)).map(({ id }) => id));
    const unknown = [...nodes].filter((id) => !known.has(id));
    if (unknown.length === 0) return;
    this.logger.warn(
      {},
      `${name} is narrowed to ids that the index does not have (${unknown.join(', ')}): check WEBHOOK_NODES`,
    );
  }

  async #queue(
    events: readonly Event[],
    known: ReadonlySet<string>,
    { addedAtBlock, addedAtTime }: Bookmark,
    chainTime: number,
  ): Promise<void> {
    const { name, types, maxAgeSeconds } = this.webhook;
    let skipped = 0;
    for (const [ordinal, event] of events.entries()) {
      const { block, message } = event;
      // A reorganisation can put a later event into an earlier block.
      const isSinceAdded = block > addedAtBlock || timeOf(message) > addedAtTime;
      const isWanted = isSinceAdded && types.includes(message.type) && this.#concerns(message);
      const isRecent = chainTime - timeOf(message) <= maxAgeSeconds;
      if (known.has(message.id) || (isWanted && isRecent))
        await this.outbox.queue(await this.#answered(event), ordinal);
      else if (isWanted) skipped++;
    }
    if (skipped === 0) return;
    this.logger.info(
      { skipped },
      `${name} is not sent events older than WEBHOOK_MAX_AGE: skipped ${skipped}`,
    );
  }
}
