import type { Progress } from './feed.js';
import type { Delivery, FeedEvent, Topic } from './topic.js';

export interface SubscriberEvents {
  /** It has sent all that it had, and waits for more. */
  onWaiting(subscriber: Subscriber): void;
  onEnd(subscriber: Subscriber): void;
}

/**
 * One client's place in a feed. It holds at most one page of events, and asks for the next only when the client has
 * taken them all, so a slow client costs no memory: its backlog stays in the database.
 */
export class Subscriber implements AsyncIterableIterator<FeedEvent> {
  /** The hub's count of changes when this last read all there was. */
  seenChanges = -1;
  private events: readonly FeedEvent[] = [];
  private taken = 0;
  private failure: Error | undefined;
  private hasEnded = false;
  private wake: (() => void) | undefined;

  constructor(
    readonly topic: Topic,
    /** Unset until it is known where "from now on" is. */
    public progress: Progress | undefined,
    private readonly hub: SubscriberEvents,
  ) {}

  get isWaiting(): boolean {
    return this.wake !== undefined;
  }

  deliver({ events, progress }: Delivery): void {
    this.events = events;
    this.taken = 0;
    this.progress = progress;
    this.resume();
  }

  fail(failure: Error): void {
    this.failure = failure;
    void this.return();
  }

  async next(): Promise<IteratorResult<FeedEvent, undefined>> {
    while (!this.hasEnded) {
      const value = this.events[this.taken++];
      if (value) return { value };
      this.events = [];
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.hub.onWaiting(this);
      });
    }
    if (this.failure) throw this.failure;
    return { done: true, value: undefined };
  }

  return(): Promise<IteratorResult<FeedEvent, undefined>> {
    this.hasEnded = true;
    this.hub.onEnd(this);
    this.resume();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private resume(): void {
    this.wake?.();
    this.wake = undefined;
  }
}
