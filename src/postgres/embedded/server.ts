import { chmodSync, existsSync, mkdirSync, statSync, statfsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, UserError } from '../../support/errors.js';
import type { Logger } from '../../support/logger.js';
import { isRoot, ownUid } from './accounts.js';
import { keepOtherContainersOut } from './container-guard.js';
import { findPackage } from './binaries.js';
import { Cluster } from './cluster.js';
import { USE_YOUR_OWN } from './failure.js';
import { exclusively, Lease } from './leases.js';

const WATCH_MS = 500;
const RETRY_MS = 3_000;

export interface EmbeddedServer {
  /** Holds the password, and stays the same for as long as the server has a user. */
  readonly url: string;
  /** Resolves once the server takes connections, restarting it if need be. It is also watched without this. */
  revive(): Promise<void>;
  /** Ends this use. The last user stops the server, so close connections first. */
  release(): Promise<void>;
}

/** With less room than two of its log files take, PostgreSQL cannot go on. */
function isDiskFull(folder: string): boolean {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize < 32 * 2 ** 20;
}

function serverFolderIn(dataDir: string): string {
  return resolve(dataDir, 'postgres');
}

export function hasEmbeddedServer(dataDir: string): boolean {
  return existsSync(serverFolderIn(dataDir));
}

/** Starts the PostgreSQL in a data folder, creating it the first time, or joins the commands that use it. */
export async function useEmbeddedServer(dataDir: string, logger: Logger): Promise<EmbeddedServer> {
  const folder = privateFolder(dataDir);
  const letOthersIn = await keepOtherContainersOut(join(folder, 'beacons'));
  try {
    const server = await startOrJoin(folder, logger);
    let released: Promise<void> | undefined;
    return { ...server, release: () => (released ??= server.release().finally(letOthersIn)) };
  } catch (error) {
    letOthersIn();
    throw error;
  }
}

async function startOrJoin(folder: string, logger: Logger): Promise<EmbeddedServer> {
  const cluster = new Cluster(folder);
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => exclusively(join(folder, 'lock'), work);

  const { user, url } = await inTurn(async () => {
    const lease = new Lease(join(folder, 'users'));
    try {
      await cluster.createIfMissing();
      await cluster.start({ mayMove: lease.isAlone() });
      return { user: lease, url: cluster.url };
    } catch (error) {
      lease.discard();
      throw error;
    }
  });
  logger.debug({ folder }, 'The embedded PostgreSQL is ready');

  let released = false;
  let reviving: Promise<void> | undefined;
  const isReady = (): boolean => cluster.postmaster()?.status === 'ready';

  async function restart(): Promise<void> {
    if (!existsSync(cluster.data)) throw new UserError(`${cluster.data} is gone. Start loomdex again.`);
    await inTurn(async () => {
      if (released) return;
      const cause = isDiskFull(folder) ? ', and its disk is full: free some space' : '';
      if (!isReady()) logger.warn({ folder }, `The embedded PostgreSQL went down${cause}; starting it again`);
      await cluster.start({ mayMove: false });
    });
  }

  function revive(): Promise<void> {
    if (released) return Promise.resolve();
    return (reviving ??= restart().finally(() => (reviving = undefined)));
  }

  async function watch(): Promise<void> {
    let pause = WATCH_MS;
    try {
      if (!isReady()) await revive();
    } catch (error) {
      logger.error({ folder }, messageOf(error));
      pause = RETRY_MS;
    }
    if (!released) timer = setTimeout(() => void watch(), pause).unref();
  }
  let timer = setTimeout(() => void watch(), WATCH_MS).unref();

  async function release(): Promise<void> {
    released = true;
    clearTimeout(timer);
    // PostgreSQL ends by itself when its folder has been deleted.
    if (!existsSync(cluster.data)) return;
    await inTurn(async () => {
      user.discard();
      if (user.isAlone()) await cluster.stop();
    });
  }

  return { url, revive, release };
}

/** The server's folder inside the data folder. Only its owner can enter it. */
function privateFolder(dataDir: string): string {
  // Where no server can run, say so before anything is created.
  findPackage();
  if (isRoot && process.platform !== 'linux') {
    throw new UserError(
      `Only on Linux can root run the embedded PostgreSQL. Leave out sudo. ${USE_YOUR_OWN}`,
    );
  }
  const folder = serverFolderIn(dataDir);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid } = statSync(folder);
    if (uid !== ownUid) throw new Error(`it belongs to the user with id ${uid}`);
    chmodSync(folder, 0o700);
  } catch (error) {
    throw new UserError(
      `Cannot keep the database in ${folder}: ${messageOf(error)}. ` +
        "Run loomdex as the folder's owner, or choose another folder with --data-dir.",
    );
  }
  return folder;
}
