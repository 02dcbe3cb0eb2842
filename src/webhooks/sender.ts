import { scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import type { NetworkDescription } from '../model/description.js';
import { Database, type DatabaseOptions } from '../postgres/database.js';
import type { Session } from '../postgres/session.js';
import { rest } from '../support/cancel.js';
import { messageOf } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { retryDelayMs } from './back-off.js';
import { Collector } from './collector.js';
import { type Delivery, Outbox, PATIENCE_HOURS } from './outbox.js';
import { post } from './post.js';
import type { Webhook } from './webhook.js';

const POLL_MS = 250;
const RECONNECT_MS = 1000;
/** A sender that is silent for this much longer than a request may take has frozen, and loses its lock. */
const GRACE_SECONDS = 10;

/** A slow hash, so that a copy of the database does not give away a short password in a URL. */
async function digestOf(url: URL): Promise<string> {
  const digest = (await promisify(scrypt)(url.href, 'loomdex webhook', 16)) as Buffer;
  return `0x${digest.toString('hex')}`;
}

/**
 * Sends one webhook its messages, in order, until the signal aborts or the URL is gone.
 * It has a database connection of its own,
 * which holds the webhook's lock: of all the processes that know the URL, one sends.
 */
export class Sender {
  readonly #startedAt = performance.now();
  #failures = 0;
  #retryAt = 0;
  #isGone = false;
  /** The database's failure that was last logged, while it lasts. */
  #trouble: string | undefined;

  constructor(
    private readonly webhook: Webhook,
    private readonly databaseOptions: DatabaseOptions,
    private readonly logger: Logger,
    private readonly signal: AbortSignal,
  ) {}

  /** Never rejects: no failure here may end indexing. */
  async run(): Promise<void> {
    while (this.#isRunning) {
      try {
        await this.#connect();
      } catch (error) {
        const cause = messageOf(error);
        if (cause !== this.#trouble)
          this.logger.warn({}, `${this.webhook.name} is held up (${cause}); trying again`);
        this.#trouble = cause;
        await rest(RECONNECT_MS, this.signal);
      }
    }
  }

  get #isRunning(): boolean {
    return !this.signal.aborted && !this.#isGone;
  }

  async #connect(): Promise<void> {
    const id = await digestOf(this.webhook.url);
    const silence = `${this.webhook.timeoutSeconds + GRACE_SECONDS}s`;
    const settings = { idle_session_timeout: silence, idle_in_transaction_session_timeout: silence };
    const database = await Database.open({
      ...this.databaseOptions,
      poolSize: this.webhook.query ? 2 : 1,
      settings,
    });
    try {
      await database.withSession(async (session) => {
        const key = database.lockKey(`webhook ${id}`);
        while (!this.signal.aborted && !(await session.tryLock(key))) await rest(POLL_MS, this.signal);
        await this.#work(database, session, new Outbox(session, id));
      });
    } finally {
      await database.close();
    }
  }

  /** It goes on collecting while it backs off, so that nothing grows old while the receiver is away. */
  async #work(database: Database, session: Session, outbox: Outbox): Promise<void> {
    const collector = new Collector(this.webhook, database, session, outbox, this.logger, this.#startedAt);
    while (this.#isRunning) {
      const bookmark = await collector.collect();
      const delivery = bookmark && performance.now() >= this.#retryAt && (await outbox.next(bookmark));
      await (delivery ? this.#attempt(delivery, outbox, database.model.network) : rest(POLL_MS, this.signal));
      this.#trouble = undefined;
    }
  }

  async #attempt(
    { message, isOverdue }: Delivery,
    outbox: Outbox,
    network: NetworkDescription,
  ): Promise<void> {
    const { name } = this.webhook;
    const fields = { messageId: message.id, type: message.type };
    const failure = await post(this.webhook, message, network, this.signal);
    if (!failure) {
      await outbox.end(message, 'DELIVERED');
      this.logger[this.#failures > 0 ? 'info' : 'debug'](fields, `${name} took ${message.id}`);
      this.#failures = 0;
      return;
    }
    if (this.signal.aborted) return;
    const delayMs = retryDelayMs(++this.#failures, failure.retryAfter);
    this.#retryAt = performance.now() + delayMs;
    const failed = `${name} did not take ${message.id} (${failure.cause})`;
    if (failure.isGone) {
      this.#isGone = true;
      this.logger.error(fields, `${failed}; it is stopped until loomdex starts again: fix or remove the URL`);
    } else if (isOverdue) {
      await outbox.end(message, 'ABANDONED');
      this.logger.error(fields, `${failed}; given up after ${PATIENCE_HOURS} hours: fix or remove the URL`);
    } else {
      this.logger.warn(fields, `${failed}; trying again in ${Math.ceil(delayMs / 1000)} s`);
    }
  }
}
