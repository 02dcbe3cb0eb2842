import { randomBytes, randomInt } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../support/errors.js';
import { findProcess } from './processes.js';

/**
 * A file that says "this process is here". Its name holds the process's pid and birth, so it is void
 * from the moment that the process dies, however that happens. It holds its folder's inode, so it is void in a copy too.
 */
export class Lease {
  private readonly name: string;
  private readonly place: string;

  constructor(private readonly folder: string) {
    this.name = [process.pid, findProcess(process.pid)?.birth, randomBytes(6).toString('hex')].join('-');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { dev, ino } = statSync(folder, { bigint: true });
    this.place = `${dev}-${ino}`;
    writeFileSync(join(folder, this.name), this.place);
  }

  /** Whether no other lease in the folder is valid. Void ones are cleared away. */
  isAlone(): boolean {
    let alone = true;
    for (const name of readdirSync(this.folder)) {
      const [, pid, birth] = /^(\d+)-(\w+)-\w+$/.exec(name) ?? [];
      if (pid === undefined || name === this.name) continue;
      if (findProcess(Number(pid))?.birth === birth && this.wasTakenHere(name)) alone = false;
      else rmSync(join(this.folder, name), { force: true });
    }
    return alone;
  }

  discard(): void {
    rmSync(join(this.folder, this.name), { force: true });
  }

  /** A lease is empty while it is being written, and so are those of release 0.1.0. */
  private wasTakenHere(name: string): boolean {
    try {
      return ['', this.place].includes(readFileSync(join(this.folder, name), 'utf8'));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
  }
}

/**
 * Runs `work` while no other process does for this folder. Node has no flock, and a single lock file cannot be
 * taken from a dead owner without a race. Here each contender shows its lease before it looks for others, so
 * of two that come together at least one sees the other and steps back.
 */
export async function exclusively<T>(folder: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    const lease = new Lease(folder);
    try {
      if (lease.isAlone()) return await work();
    } finally {
      lease.discard();
    }
    await sleep(randomInt(10, 60));
  }
}
