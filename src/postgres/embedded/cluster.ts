import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { codeOf, UserError } from '../../support/errors.js';
import { handOver, launch, serverUid } from './accounts.js';
import { prepareBinaries } from './binaries.js';
import { cannotRun, failure } from './failure.js';
import { initdb, removeDrafts } from './initdb.js';
import { freePort, HOST, isFree, readLogin, urlOf, writeLogin } from './login.js';
import { allProcesses, findProcess, signal, type RunningProcess } from './processes.js';
import { tuning } from './tuning.js';

const POLL_MS = 10;
/** Long enough to replay max_wal_size after a crash on a slow disk. */
const PATIENCE_MS = 10 * 60_000;
/** A start can fail while the last of a killed server's processes still hold its port or its shared memory. */
const ATTEMPTS = 4;
const MAX_LOG_BYTES = 4 * 2 ** 20;

interface Postmaster {
  readonly pid: number;
  /** As PostgreSQL reports it: starting, ready or stopping. */
  readonly status: string;
}

/** One PostgreSQL data directory and the processes that serve it. Callers see to it that they take turns. */
export class Cluster {
  readonly data: string;
  private readonly logFile: string;

  constructor(private readonly folder: string) {
    this.data = join(folder, 'data');
    this.logFile = join(folder, 'server.log');
  }

  get url(): string {
    return urlOf(readLogin(this.folder));
  }

  async createIfMissing(): Promise<void> {
    await (existsSync(this.data) ? removeDrafts(this.folder) : initdb(this.folder, this.logFile));
  }

  /** The server's main process. After a crash its pid file stays, and may name any other process by now. */
  postmaster(): Postmaster | undefined {
    try {
      const lines = readFileSync(join(this.data, 'postmaster.pid'), 'utf8').split('\n');
      const found = findProcess(Number(lines[0]));
      return found && this.owns(found) ? { pid: found.pid, status: lines[7]?.trim() ?? '' } : undefined;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** Resolves once the server takes connections, from whatever state. The port moves only if that is allowed. */
  async start({ mayMove }: { mayMove: boolean }): Promise<void> {
    let child: ChildProcess | undefined;
    let attempts = 0;
    await this.until('did not start in time', async () => {
      const postmaster = this.postmaster();
      if (postmaster?.status === 'ready') return this.answers();
      if (postmaster?.status === 'stopping') signal(postmaster.pid, 'SIGINT');
      if (postmaster || (child?.exitCode === null && child.signalCode === null)) return false;
      if (attempts === ATTEMPTS) throw failure('did not start', this.logFile);
      await sleep(100 * attempts++);
      await this.killOrphans();
      child = await this.spawn(mayMove);
      return false;
    });
  }

  /** A fast shutdown: open transactions are rolled back, and a checkpoint spares the next start a recovery. */
  async stop(): Promise<void> {
    const postmaster = this.postmaster();
    if (postmaster) {
      signal(postmaster.pid, 'SIGINT');
      await this.until('did not stop in time', () => !this.owns(findProcess(postmaster.pid)));
    }
    await this.killOrphans();
  }

  /** In the title of each of the server's processes. It survives a move of the folder, and differs in a copy. */
  private get name(): string {
    const { dev, ino } = statSync(this.data, { bigint: true });
    return `loomdex-${dev}-${ino}`;
  }

  private owns(found: RunningProcess | undefined): boolean {
    if (found?.uid !== serverUid) return false;
    return new RegExp(`^postgres: ${this.name}: |/postgres --cluster_name=${this.name} `).test(found.command);
  }

  /** A backend that is busy outlives a killed postmaster, and no new server can start beside it. */
  private async killOrphans(): Promise<void> {
    await this.until('left processes that do not end', () => {
      const orphans = allProcesses().filter((found) => this.owns(found));
      for (const { pid } of orphans) signal(pid, 'SIGKILL');
      return orphans.length === 0;
    });
  }

  private async spawn(mayMove: boolean): Promise<ChildProcess> {
    let login = readLogin(this.folder);
    if (mayMove && !(await isFree(login.port))) {
      login = { ...login, port: await freePort() };
      writeLogin(this.folder, login);
    }
    // PostgreSQL would take a reused pid for a live server. Its check of the shared memory still guards the data.
    rmSync(join(this.data, 'postmaster.pid'), { force: true });
    // A folder that was copied or unpacked has lost the owner and the mode that PostgreSQL insists on.
    if (statSync(this.data).uid !== serverUid) handOver(this.data, serverUid);
    chmodSync(this.data, 0o700);
    if ((statSync(this.logFile, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) {
      renameSync(this.logFile, `${this.logFile}.old`);
    }

    const settings = Object.entries({
      cluster_name: this.name,
      listen_addresses: HOST,
      port: login.port,
      // A socket's path may have only about 100 bytes, which a data folder can easily exceed.
      unix_socket_directories: '',
      ...tuning(),
    }).map(([name, value]) => `--${name}=${value}`);
    const child = launch({
      program: join(prepareBinaries(this.folder), 'postgres'),
      uid: serverUid,
      folder: this.data,
      args: (path) => [...settings, '-D', path],
      logFile: this.logFile,
    });
    child.unref();
    await once(child, 'spawn').catch((error: unknown) => Promise.reject(cannotRun(error as Error)));
    return child;
  }

  /** The pid file goes on saying "ready" while the server recovers from the crash of a backend. */
  private async answers(): Promise<boolean> {
    const client = new pg.Client({ connectionString: this.url, ssl: false, connectionTimeoutMillis: 10_000 });
    client.on('error', () => undefined);
    try {
      await client.connect();
      return true;
    } catch (error) {
      if (codeOf(error) === '28P01') {
        throw new UserError(
          `The embedded PostgreSQL refuses the password kept in ${this.folder}. Put the right one back in pg_service.conf.`,
        );
      }
      // Class 57 is "starting up" and "shutting down". Any other refusal comes from a server that is up.
      return error instanceof pg.DatabaseError && error.code?.startsWith('57') === false;
    } finally {
      await client.end();
    }
  }

  private async until(otherwise: string, done: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    while (!(await done())) {
      if (performance.now() > deadline) throw failure(otherwise, this.logFile);
      await sleep(POLL_MS);
    }
  }
}
