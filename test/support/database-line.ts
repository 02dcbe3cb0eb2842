import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { Database } from '../../src/postgres/database.js';

/** The same database, over a line that can go silent: its connections stay open, and carry nothing any more. */
export async function overLine(direct: Database) {
  const address = new URL(direct.options.url);
  const port = Number(address.port);
  const sockets: Socket[] = [];
  const silenced = new Set<Socket>();
  let trigger: RegExp | undefined;
  const goSilent = () => sockets.forEach((socket) => silenced.add(socket));

  function carry(from: Socket, to: Socket) {
    sockets.push(from.on('error', () => {}));
    from.on('end', () => silenced.has(from) || to.end());
    from.on('data', (data) => {
      if (silenced.has(from)) return;
      to.write(data);
      if (!trigger?.test(data.toString('latin1'))) return;
      trigger = undefined;
      goSilent();
    });
  }
  const proxy = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({ port, host: address.hostname, allowHalfOpen: true, noDelay: true });
    carry(near, far);
    carry(far, near);
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  address.port = String((proxy.address() as AddressInfo).port);
  const database = await Database.open({ ...direct.options, url: address.href });
  onTestFinished(async () => {
    for (const socket of sockets) socket.destroy();
    proxy.close();
    if (database.dataSource.isInitialized) await database.close();
  });

  return {
    database,
    /** Silences the connections that there are. New ones work. */
    goSilent,
    /** Does so once, when a statement that matches has reached the server. */
    goSilentAfter: (statement: RegExp) => void (trigger = statement),
    refuseNewConnections: () => void proxy.close(),
    hasGoneSilent: () => silenced.size > 0,
  };
}
