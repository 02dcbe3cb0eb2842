import type { Database } from '../../postgres/database.js';
import type { Session } from '../../postgres/session.js';
import { identifier, sql } from '../../postgres/sql.js';
import type { View } from '../../store/view.js';
import { rest } from '../../support/cancel.js';
import { type Environment, withContext } from '../request/context.js';
import type { Hub } from './hub.js';

/** The safety net, for when notices do not come. */
const POLL_MS = 1000;
/** A replica shows a commit a little after the primary's notice of it, so it is asked again: soon, then less often. */
const FIRST_REPLICA_POLL_MS = 4;
const RECONNECT_MS = 500;

function isSameHead(view: View, other: View | undefined): boolean {
  return view.block === other?.block && view.hash === other.hash && view.rewindCount === other.rewindCount;
}

/** Wakes the hub when the index, as the reader sees it, has changed. A notice only says when to look. */
export class Watcher {
  private readonly stopping = new AbortController();
  private readonly running: Promise<unknown>;
  private hasNotice = false;
  private interrupt: (() => void) | undefined;
  private hangUp: (() => void) | undefined;

  constructor(
    /** Notices are not replicated, so they are heard here. */
    private readonly primary: Database,
    private readonly environment: Environment,
    private readonly hub: Hub,
    private readonly hasReplica: boolean,
  ) {
    this.running = Promise.all([this.listen(), this.poll()]);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.interrupt?.();
    this.hangUp?.();
    await this.running;
  }

  private isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  private notice(): void {
    this.hasNotice = true;
    this.interrupt?.();
  }

  private async listen(): Promise<void> {
    while (!this.isStopping()) {
      let session: Session | undefined;
      try {
        session = await this.primary.connect();
        await this.listenOn(session);
      } catch {
        // The poll carries on meanwhile, and queries and /ready report a database that is away.
      }
      await session?.discard().catch(() => undefined);
      await rest(RECONNECT_MS, this.stopping.signal);
    }
  }

  private async listenOn(session: Session): Promise<void> {
    const lost = new Promise<void>((resolve) => {
      this.hangUp = resolve;
      session.client.on('notification', () => this.notice()).on('error', () => resolve());
      session.client.once('end', resolve);
    });
    await session.run(sql`LISTEN ${identifier(this.primary.channel)}`);
    // Something may have been committed while nobody listened.
    this.notice();
    if (!this.isStopping()) await lost;
  }

  private async poll(): Promise<void> {
    let seen: View | undefined;
    let pauseMs = POLL_MS;
    while (!this.isStopping()) {
      pauseMs = this.hasNotice && this.hasReplica ? FIRST_REPLICA_POLL_MS : Math.min(POLL_MS, pauseMs * 1.5);
      this.hasNotice = false;
      const state = this.hub.size > 0 ? await this.readState() : undefined;
      if (state && !isSameHead(state, seen)) this.hub.wake('head');
      else if (state && state.finalizedBlock !== seen?.finalizedBlock) this.hub.wake('finality');
      seen = state;
      await this.pause(pauseMs);
    }
  }

  private readState(): Promise<View | undefined> {
    return withContext(this.environment, (context) => context.head()).catch(() => undefined);
  }

  private async pause(ms: number): Promise<void> {
    if (this.hasNotice || this.isStopping()) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.interrupt = resolve;
      timer = setTimeout(resolve, ms);
    });
    clearTimeout(timer);
  }
}
