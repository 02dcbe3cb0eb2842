import type { Session } from '../postgres/session.js';
import { bytes, type Sql, sql } from '../postgres/sql.js';
import type { Event } from './events.js';
import type { Message } from './message.js';

export const PATIENCE_HOURS = 72;

/** How far the index has been searched for one webhook. */
export interface Bookmark {
  /** The chain's head when the webhook was first seen. */
  readonly addedAtBlock: number;
  readonly addedAtTime: number;
  readonly scannedBlock: number;
  /** The rollbacks that `scannedBlock` takes account of. */
  readonly rewindCount: number;
}

export interface Delivery {
  readonly message: Message;
  /** Whether it was queued so long ago that its next failure is its last. */
  readonly isOverdue: boolean;
}

/** One webhook's rows. Deliveries that have ended stay, so that indexing a block again repeats none. */
export class Outbox {
  readonly #id: Sql;

  constructor(
    private readonly session: Session,
    webhookId: string,
  ) {
    this.#id = bytes(webhookId);
  }

  /** The bookmark, moved back to the lowest block that the index has been rolled back to since it was saved. */
  bookmark(): Promise<Bookmark | undefined> {
    return this.session.first(sql`
      SELECT added_at_block AS "addedAtBlock", added_at_time AS "addedAtTime",
             least(scanned_block, r.to_block) AS "scannedBlock", coalesce(r.id, rewind_count) AS "rewindCount"
      FROM webhooks w, LATERAL (SELECT min(to_block) AS to_block, max(id) AS id FROM rewinds WHERE id > w.rewind_count) r
      WHERE w.id = ${this.#id}`);
  }

  async saveBookmark({ addedAtBlock, addedAtTime, scannedBlock, rewindCount }: Bookmark): Promise<void> {
    await this.session.run(sql`
      INSERT INTO webhooks (id, added_at_block, added_at_time, scanned_block, rewind_count)
      VALUES (${this.#id}, ${addedAtBlock}, ${addedAtTime}, ${scannedBlock}, ${rewindCount})
      ON CONFLICT (id) DO UPDATE SET scanned_block = excluded.scanned_block, rewind_count = excluded.rewind_count`);
  }

  /**
   * Takes the pending deliveries of some blocks that were indexed again, and drops those whose events are gone.
   * Gives the ids of the events that are queued or ended already.
   */
  async reconcile(afterBlock: number, toBlock: number, events: readonly Event[]): Promise<Set<string>> {
    const ids = events.map(({ message }) => message.id);
    const known = await this.session.rows<{ id: string }>(sql`
      WITH gone AS (
        DELETE FROM webhook_deliveries WHERE webhook_id = ${this.#id} AND state = 'PENDING'
        AND block_number > ${afterBlock} AND block_number <= ${toBlock} AND id <> ALL(${ids}))
      SELECT id FROM webhook_deliveries WHERE webhook_id = ${this.#id} AND id = ANY(${ids})`);
    return new Set(known.map(({ id }) => id));
  }

  /** `ordinal` orders the events of one block. One that is still pending takes the figures that it has now. */
  async queue({ block, message }: Event, ordinal: number): Promise<void> {
    await this.session.run(sql`
      INSERT INTO webhook_deliveries AS d (webhook_id, id, block_number, ordinal, message)
      VALUES (${this.#id}, ${message.id}, ${block}, ${ordinal}, ${JSON.stringify(message)})
      ON CONFLICT (webhook_id, id) DO UPDATE
      SET block_number = excluded.block_number, ordinal = excluded.ordinal, message = excluded.message
      WHERE d.state = 'PENDING'`);
  }

  /** The first pending delivery. One from a block that was rolled back waits until that block is indexed again. */
  next({ scannedBlock }: Bookmark): Promise<Delivery | undefined> {
    return this.session.first(sql`
      SELECT message, queued_at < now() - make_interval(hours => ${PATIENCE_HOURS}) AS "isOverdue"
      FROM webhook_deliveries WHERE webhook_id = ${this.#id} AND state = 'PENDING' AND block_number <= ${scannedBlock}
      ORDER BY block_number, ordinal LIMIT 1`);
  }

  async end({ id }: Message, state: 'DELIVERED' | 'ABANDONED'): Promise<void> {
    await this.session.run(sql`
      UPDATE webhook_deliveries SET state = ${state}, ended_at = now() WHERE webhook_id = ${this.#id} AND id = ${id}`);
  }
}
