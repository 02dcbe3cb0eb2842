// `start` indexes in a thread of its own, so that parsing and mapping never stand between a query and its answer.
import { isMainThread, type MessagePort, parentPort, Worker } from 'node:worker_threads';
import { runIndexerSince } from '../indexer/backfill.js';
import type { Progress } from '../indexer/leader.js';
import { Database, type DatabaseOptions } from '../postgres/database.js';
import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import type { Context } from './command.js';
import { type INDEXING, jobOf, openSource } from './indexing.js';
import { progressReporter } from './progress.js';
import type { ValuesOf } from './setting.js';

interface Order {
  readonly settings: ValuesOf<typeof INDEXING>;
  readonly database: DatabaseOptions;
}

type Message =
  | { readonly kind: 'ready' }
  | { readonly kind: 'log'; readonly level: keyof Logger; readonly fields: object; readonly text: string }
  | { readonly kind: 'progress'; readonly progress: Progress };

export interface IndexerThread {
  /**
   * Resolves once the endpoint and the contracts have been found right, and indexing has begun. `ended` settles when
   * the indexer has stopped: on the context's signal, or on a failure.
   */
  start(order: Order): Promise<{ ended: Promise<void> }>;
}

/** The thread loads its code at once, while the caller is still opening the database. */
export function prepareIndexerThread(context: Context): IndexerThread {
  const worker = new Worker(new URL(import.meta.url));
  const ended = new Promise<void>((resolve, reject) => {
    // An error keeps its name between threads, but not its class.
    worker.on('error', (error) => reject(error.name === 'UserError' ? new UserError(error.message) : error));
    worker.on('exit', () => resolve());
  });
  const exited = ended.catch(() => undefined);
  // Only one that was never started is still running by then.
  context.defer(() => worker.terminate());

  function start(order: Order): Promise<{ ended: Promise<void> }> {
    const onProgress = progressReporter(context);
    const stop = (): void => worker.postMessage('stop');
    worker.postMessage(order);
    if (context.signal.aborted) stop();
    context.signal.addEventListener('abort', stop);
    context.defer(async () => {
      stop();
      await exited;
    });
    return new Promise((resolve, reject) => {
      ended.then(() => resolve({ ended }), reject);
      worker.on('message', (message: Message) => {
        if (message.kind === 'ready') resolve({ ended });
        else if (message.kind === 'progress') onProgress(message.progress);
        else context.logger[message.level](message.fields, message.text);
      });
    });
  }
  return { start };
}

async function runThread(port: MessagePort): Promise<void> {
  const send = (message: Message): void => port.postMessage(message);
  const logAt = (level: keyof Logger) => (fields: object, text: string) =>
    send({ kind: 'log', level, fields, text });
  const logger = { debug: logAt('debug'), info: logAt('info'), warn: logAt('warn'), error: logAt('error') };
  const stopping = new AbortController();
  const { settings, database: options } = await new Promise<Order>((resolve) => {
    port.on('message', (message: Order | 'stop') =>
      message === 'stop' ? stopping.abort() : resolve(message),
    );
  });

  const database = await Database.open(options);
  const cleanUps: (() => unknown)[] = [];
  const context = {
    logger,
    signal: stopping.signal,
    defer: (cleanUp: () => unknown) => cleanUps.push(cleanUp),
  };
  try {
    const source = await openSource(settings, database, context, { persistent: true });
    send({ kind: 'ready' });
    const onProgress = (progress: Progress): void => send({ kind: 'progress', progress });
    const job = jobOf(settings, { database, source, once: false, toBlock: undefined, onProgress }, context);
    await runIndexerSince(job, settings.since);
  } catch (error) {
    if (!stopping.signal.aborted) throw error;
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
    await database.close();
    port.close();
  }
}

if (!isMainThread && parentPort) await runThread(parentPort);
