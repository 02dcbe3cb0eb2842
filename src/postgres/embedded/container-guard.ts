import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { codeOf, UserError } from '../../support/errors.js';
import { USE_YOUR_OWN } from './failure.js';

/**
 * Containers that share a volume cannot see each other's processes, so each would take the other's server for
 * dead and start a second one on the same files. A listening socket shows through: every user keeps one, named
 * for its pid namespace. Returns the function that takes it away.
 */
export async function keepOtherContainersOut(folder: string): Promise<() => void> {
  if (process.platform !== 'linux') return () => undefined;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // Through a descriptor, the path stays within the hundred bytes that a socket's may have.
  const descriptor = openSync(folder, 'r');
  const shortPath = `/proc/self/fd/${descriptor}`;
  const namespace = readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
  const beacon = createServer((socket) => socket.destroy()).unref();
  const remove = (): void => {
    beacon.close();
    closeSync(descriptor);
  };

  beacon.listen(`${shortPath}/${namespace}-${randomBytes(6).toString('hex')}`);
  // Some shared folders of virtual machines cannot hold a socket. They go unguarded.
  await once(beacon, 'listening').catch(() => undefined);
  for (const name of readdirSync(folder)) {
    if ((await answers(`${shortPath}/${name}`)) && !name.startsWith(`${namespace}-`)) {
      remove();
      throw new UserError(
        'This data folder is in use from another container. Run the command in that one, as with ' +
          `\`docker exec\`. ${USE_YOUR_OWN}`,
      );
    }
  }
  return remove;
}

/** Clears away the socket of a process that has died. */
async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    if (codeOf(error) === 'ECONNREFUSED') rmSync(path, { force: true });
    return codeOf(error) === 'EAGAIN';
  } finally {
    socket.destroy();
  }
}
