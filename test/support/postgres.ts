import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { handOver, serverUid } from '../../src/postgres/embedded/accounts.js';
import { Cluster } from '../../src/postgres/embedded/cluster.js';
import { readLogin, writeLogin } from '../../src/postgres/embedded/login.js';
import { codeOf } from '../../src/support/errors.js';

/** Runs one statement on a connection of its own. */
export async function query(url: string, sql: string, values?: unknown[]) {
  return connected(url, async (client) => (await client.query(sql, values)).rows);
}

export async function connected<T>(url: string, work: (client: pg.Client) => Promise<T>) {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  return work(client).finally(() => client.end());
}

async function until(done: () => boolean | Promise<boolean>) {
  while (!(await done())) await sleep(10);
}

/** A PostgreSQL for one test to abuse. Nothing watches it: once killed, it stays down until `restart`. */
export class PrivatePostgres {
  protected readonly folder = mkdtempSync(join(tmpdir(), 'loomdex-postgres-'));
  protected readonly cluster = new Cluster(this.folder);

  static async start() {
    const server = new PrivatePostgres();
    await server.cluster.createIfMissing();
    await server.cluster.start({ mayMove: true });
    return server;
  }

  get url() {
    return this.cluster.url;
  }

  /** Writes files into its data folder, such as pg_hba.conf, and restarts it. */
  async configure(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files))
      writeFileSync(join(this.cluster.data, name), text, { mode: 0o600 });
    handOver(this.cluster.data, serverUid);
    await this.restart();
  }

  /** kill -9 of the main process. As in real life, busy backends linger. */
  async kill() {
    process.kill(this.cluster.postmaster()!.pid, 'SIGKILL');
    await until(() => !this.cluster.postmaster());
  }

  /** Brings it back at the same URL, after a clean stop if it is running. */
  async restart() {
    await this.cluster.stop();
    await this.cluster.start({ mayMove: false });
  }

  /** Stops it and deletes its data. */
  async destroy() {
    await this.cluster.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** A hot standby that streams from this server, made from an online copy. Destroy it separately. */
  async startReplica() {
    const replica = new Replica(this.url);
    const { data } = replica.cluster;
    await connected(this.url, async (client) => {
      await client.query(`SELECT pg_create_physical_replication_slot('r' || pg_backend_pid(), true)`);
      await client.query(`SELECT pg_backup_start('replica', true)`);
      copyLiveFolder(this.cluster.data, data);
      const { rows } = await client.query('SELECT labelfile FROM pg_backup_stop(false)');
      writeFileSync(join(data, 'backup_label'), rows[0].labelfile);
    });
    writeFileSync(join(data, 'standby.signal'), '');
    appendFileSync(
      join(data, 'postgresql.auto.conf'),
      `primary_conninfo = '${this.url}'\nwal_retrieve_retry_interval = 100ms\n`,
    );
    // The port is taken, by this server, so the replica moves to another.
    writeLogin(replica.folder, readLogin(this.folder));
    await replica.cluster.start({ mayMove: true });
    return replica;
  }
}

class Replica extends PrivatePostgres {
  constructor(private readonly primaryUrl: string) {
    super();
  }

  /** Once this resolves, nothing that the primary commits shows here until `resumeReplay`. */
  async pauseReplay() {
    await query(this.url, 'SELECT pg_wal_replay_pause()');
    await until(() => this.holds(`pg_get_wal_replay_pause_state() = 'paused'`));
  }

  async resumeReplay() {
    await query(this.url, 'SELECT pg_wal_replay_resume()');
  }

  /** Resolves once all that the primary has committed so far can be read here. */
  async caughtUp() {
    const [{ lsn }] = await query(this.primaryUrl, 'SELECT pg_current_wal_flush_lsn() AS lsn');
    await until(() => this.holds('pg_last_wal_replay_lsn() >= $1', [lsn]));
  }

  private async holds(condition: string, values?: unknown[]): Promise<boolean> {
    return (await query(this.url, `SELECT ${condition} AS holds`, values))[0].holds;
  }
}

/** What pg_basebackup does, which the embedded binaries lack. The log is streamed later; files may vanish. */
function copyLiveFolder(from: string, to: string) {
  mkdirSync(to);
  if (/pg_(wal|replslot)$/.test(from)) return;
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    try {
      (entry.isDirectory() ? copyLiveFolder : copyFileSync)(join(from, entry.name), join(to, entry.name));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
  }
}
