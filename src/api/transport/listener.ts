import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIP, type Socket } from 'node:net';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';

/** How long requests that are under way get to finish when the server closes. */
const DRAIN_MS = 2000;

export interface Listener {
  readonly url: string;
  close(): Promise<void>;
}

function explain(error: unknown, host: string, port: number): UserError {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new UserError(
        `Port ${port} is already in use: stop what is using it, or choose another with --port.`,
      );
    case 'EACCES':
      return new UserError(`This user may not listen on port ${port}: choose one above 1023 with --port.`);
    default:
      return new UserError(
        `Cannot listen on ${printable(host)} (${printable(codeOf(error) ?? messageOf(error))}): give --host an address of this machine.`,
      );
  }
}

export async function listen(server: Server, host: string, port: number): Promise<Listener> {
  // The server's own list leaves out the sockets that became WebSockets.
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    throw explain(error, host, port);
  }
  const reachable = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host;
  return {
    url: `http://${isIP(reachable) === 6 ? `[${reachable}]` : reachable}:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = once(server.close(), 'close');
      const sweep = setInterval(() => server.closeIdleConnections(), 20);
      const deadline = setTimeout(() => sockets.forEach((socket) => socket.destroy()), DRAIN_MS);
      await closed;
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
