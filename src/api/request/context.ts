import DataLoader from 'dataloader';
import type { Deployment } from '../../model/deployment.js';
import type { Model } from '../../model/model.js';
import type { Database } from '../../postgres/database.js';
import type { Session } from '../../postgres/session.js';
import { readDeployment } from '../../store/deployment.js';
import { type IndexerStatus, readStatus } from '../../store/status.js';
import { headView, type View, viewsAt } from '../../store/view.js';
import { LimitError, type Limits } from '../limits.js';
import type { Pager } from './pager.js';
import { Snapshot } from './snapshot.js';

/** What all the requests of one server share. */
export interface Environment {
  /** Where queries go: the replica, if there is one. */
  readonly reader: Database;
  readonly limits: Limits;
  /** Each day's rewards in wei, unless a policy says otherwise. */
  readonly dailyPool: bigint;
}

/** What every resolver is given. All that it reads comes from one snapshot, and so from one state of the index. */
export class RequestContext {
  readonly model: Model;
  readonly limits: Limits;
  readonly dailyPool: bigint;
  /** How many more rows the response may hold. */
  rowsLeft: number;
  private readonly snapshot: Snapshot;
  private readonly memos = new Map<string, unknown>();

  constructor(
    { reader, limits, dailyPool }: Environment,
    /** With one, the operation's root list is read to its end. */
    readonly pager?: Pager,
  ) {
    this.model = reader.model;
    this.limits = limits;
    this.dailyPool = dailyPool;
    this.rowsLeft = limits.rows;
    this.snapshot = new Snapshot(reader, limits.sqlMilliseconds);
  }

  /** What has made the whole request fail: a limit, or the database. */
  get failure(): Error | undefined {
    return this.snapshot.failure;
  }

  /** Reads take turns on one connection, so `work` must not wait for another read, a view or a loader. */
  read<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.snapshot.read(work);
  }

  /** For a request whose only read this is, and of one statement. */
  readAlone<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.snapshot.readAlone(work);
  }

  /** Makes a value once in this request. The key must hold all that it depends on, the view's block included. */
  memo<Value>(key: string, create: () => Value): Value {
    if (!this.memos.has(key)) this.memos.set(key, create());
    return this.memos.get(key) as Value;
  }

  /** This request's DataLoader of that name. As for `memo`, the name must hold all that `batch` depends on. */
  loader<Key, Value>(name: string, batch: DataLoader.BatchLoadFn<Key, Value>): DataLoader<Key, Value> {
    return this.memo(name, () => new DataLoader(batch));
  }

  head(): Promise<View> {
    return this.memo('head', async () => ({ ...(await this.read(headView)), dailyPool: this.dailyPool }));
  }

  /** The view at a block that is not after the head. */
  viewAt(block: number): Promise<View> {
    return this.loader('views', async (blocks: readonly number[]) => {
      const head = await this.head();
      return this.read((session) => viewsAt(session, head, blocks));
    }).load(block);
  }

  /** This same request, as if the index ended at an earlier block. */
  async withHeadAt(block: number): Promise<RequestContext> {
    const view = await this.viewAt(block);
    return Object.create(this, {
      head: { value: () => Promise.resolve(view) },
      admit: { value: (rows: number) => this.admit(rows) },
    }) as RequestContext;
  }

  deployment(): Promise<Deployment | undefined> {
    return this.memo('deployment', () => this.read(readDeployment));
  }

  status(): Promise<IndexerStatus | undefined> {
    return this.memo('status', () => this.read(readStatus));
  }

  /** Counts rows into the response, and tells whether they fit. If not, the request has failed. */
  admit(rows: number): boolean {
    this.rowsLeft -= rows;
    if (this.rowsLeft < 0) this.snapshot.failure ??= new LimitError('rows', this.limits.rows);
    return this.rowsLeft >= 0;
  }

  /** Forgets what was read, and keeps the snapshot, for another run of the operation. */
  startOver(): void {
    this.memos.clear();
    this.rowsLeft = this.limits.rows;
  }

  close(): void {
    this.snapshot.close();
  }
}

export async function withContext<Result>(
  environment: Environment,
  work: (context: RequestContext) => Promise<Result>,
): Promise<Result> {
  const context = new RequestContext(environment);
  try {
    return await work(context);
  } finally {
    context.close();
  }
}
