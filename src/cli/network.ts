// Which network a command works on.
import { existsSync } from 'node:fs';
import type { Extension } from '../api/schema/resolvers.js';
import type { NetworkDescription } from '../model/description.js';
import { builtIn, DEFAULT_NETWORK, NETWORKS } from '../networks/list.js';
import type { Database } from '../postgres/database.js';
import { readNetwork, type StoredNetwork } from '../postgres/network-tables.js';
import { describeNetwork, type Network } from '../sdk/network.js';
import { UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';

/** A command asks more than once, and must get the same code each time. */
const folders = new Map<string, Promise<Network>>();

async function loadOwnNetwork(path: string): Promise<Network> {
  const network = await (await import('../loader/load.js')).loadFolder(path);
  if (!builtIn(network.name)) return network;
  throw new UserError(
    `The network in ${path} is wrong: name is ${network.name}, as a built-in one's is: choose another.`,
  );
}

/** The network that `--network` gives, with its handlers: a built-in one's name, or else a path. */
export async function loadNetwork(asked: string): Promise<Network> {
  const known = builtIn(asked.toLowerCase());
  if (known) return known.network();
  if (!existsSync(asked)) {
    throw new UserError(
      `There is no network named "${printable(asked)}": give --network one of ${Object.keys(NETWORKS).join(', ')}, ` +
        'or the folder of your own.',
    );
  }
  const loading = folders.get(asked) ?? loadOwnNetwork(asked);
  folders.set(asked, loading);
  return loading;
}

/** The handlers for a database's network. The name that it holds is never taken for a path. */
export async function handlersOf(asked: string | undefined, { name }: { name: string }): Promise<Network> {
  if (asked !== undefined) return loadNetwork(asked);
  const known = builtIn(name);
  if (known) return known.network();
  throw new UserError(
    `This database holds the network ${printable(name)}, and this command needs its handlers: add --network with its folder.`,
  );
}

/** What a database or a snapshot says of its network. Nothing in it is trusted. */
export async function describeStored(stored: StoredNetwork, holder: string): Promise<NetworkDescription> {
  const known = builtIn(stored.name);
  if (known) return describeNetwork(await known.network());
  return (await import('../loader/check-stored.js')).checkStored(stored, holder);
}

/** The network that was asked for or, with none, the one that the database remembers. */
export async function chooseNetwork(
  asked: string | undefined,
  database: Database,
): Promise<NetworkDescription> {
  const stored = asked === undefined ? await database.read(readNetwork) : undefined;
  if (stored) return describeStored(stored, 'this database');
  return describeNetwork(await loadNetwork(asked ?? DEFAULT_NETWORK));
}

export async function extensionOf({ name }: NetworkDescription): Promise<Extension | undefined> {
  return (await builtIn(name)?.api?.())?.extension;
}

/** The built-in networks whose contracts are on a chain. */
export async function networksOn(chainId: number): Promise<string[]> {
  const networks = await Promise.all(Object.values(NETWORKS).map(({ network }) => network()));
  return networks.filter((network) => network.chainId === chainId).map(({ name }) => name);
}
