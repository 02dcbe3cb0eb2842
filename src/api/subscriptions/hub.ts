import { setTimeout as sleep } from 'node:timers/promises';
import { isPassingFailure } from '../../postgres/failures.js';
import { enforce, LimitError } from '../limits.js';
import { type Environment, withContext } from '../request/context.js';
import { progressAfter, startingProgress } from './feed.js';
import { Subscriber, type SubscriberEvents } from './subscriber.js';
import type { Delivery, Topic } from './topic.js';

const PAGE_SIZE = 200;
/** The rest of the pool is left to queries. */
const MOST_READS_AT_ONCE = 3;
const RETRY_MS = 500;

/** Feeds the subscribers. Those that want the same and have come equally far share one read. */
export class Hub implements SubscriberEvents {
  /** How many reads have been made for subscribers. */
  readCount = 0;
  private readonly subscribers = new Set<Subscriber>();
  /** Subscribers with rows to look for, in groups, oldest first. */
  private readonly due = new Map<string, Subscriber[]>();
  /** Those in `due`, and those being read for. */
  private readonly busy = new Set<Subscriber>();
  /** How often the head has changed, and how often the head or finality. */
  private readonly changes = { head: 0, any: 0 };
  private readsUnderWay = 0;
  private isScheduled = false;

  constructor(
    private readonly environment: Environment,
    private readonly isIndexing: () => Promise<boolean>,
  ) {}

  get size(): number {
    return this.subscribers.size;
  }

  /** Those that know where they start, and so miss nothing from here on. */
  get runningCount(): number {
    return [...this.subscribers].filter(({ progress }) => progress !== undefined).length;
  }

  add(topic: Topic, after: string | undefined): Subscriber {
    enforce('subscriptions', this.size + 1, this.environment.limits.subscriptions);
    const subscriber = new Subscriber(topic, after === undefined ? undefined : progressAfter(after), this);
    this.subscribers.add(subscriber);
    return subscriber;
  }

  /** The index has changed. A move of finality alone concerns only those who wait for it. */
  wake(what: 'head' | 'finality'): void {
    this.changes.any++;
    if (what === 'head') this.changes.head++;
    for (const subscriber of this.subscribers) this.onWaiting(subscriber);
  }

  onWaiting(subscriber: Subscriber): void {
    if (
      !subscriber.isWaiting ||
      subscriber.seenChanges === this.changesFor(subscriber) ||
      this.busy.has(subscriber)
    )
      return;
    this.busy.add(subscriber);
    const key = JSON.stringify(subscriber.progress ?? null) + subscriber.topic.key;
    const group = this.due.get(key) ?? [];
    group.push(subscriber);
    this.due.set(key, group);
    this.schedule();
  }

  onEnd(subscriber: Subscriber): void {
    this.subscribers.delete(subscriber);
  }

  private changesFor({ topic }: Subscriber, changes = this.changes): number {
    return topic.finalized ? changes.any : changes.head;
  }

  /** Waits for the rest of this turn, in which more of a group may fall due. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      for (const [key, group] of this.due) {
        if (this.readsUnderWay >= MOST_READS_AT_ONCE) return;
        this.due.delete(key);
        void this.serve(group);
      }
    });
  }

  private async serve(group: readonly Subscriber[]): Promise<void> {
    const changes = { ...this.changes };
    const first = group.find((subscriber) => subscriber.isWaiting);
    let delivery: Delivery | undefined;
    this.readsUnderWay++;
    try {
      delivery = first && (await this.read(first, PAGE_SIZE));
    } catch (error) {
      if (isPassingFailure(error)) await sleep(RETRY_MS, undefined, { ref: false });
      else for (const subscriber of group) subscriber.fail(error as Error);
    }
    this.readsUnderWay--;
    if (delivery) this.readCount++;
    for (const subscriber of group) {
      this.busy.delete(subscriber);
      if (delivery && !delivery.isFull) subscriber.seenChanges = this.changesFor(subscriber, changes);
      if (delivery) subscriber.deliver(delivery);
      else this.onWaiting(subscriber);
    }
    this.schedule();
  }

  private async read(subscriber: Subscriber, most: number): Promise<Delivery> {
    const { topic, progress } = subscriber;
    try {
      return await withContext(this.environment, async (context) =>
        topic.read(context, progress ?? (await startingProgress(context, topic, this.isIndexing)), most),
      );
    } catch (error) {
      // The limits are for one event, and it may be only the page that is too much.
      if (error instanceof LimitError && most > 1) return this.read(subscriber, Math.ceil(most / 20));
      throw error;
    }
  }
}
