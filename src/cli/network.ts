// Which network a command works on.
import type { Extension } from '../api/schema/resolvers.js';
import type { NetworkDescription } from '../model/description.js';
import { builtIn, DEFAULT_NETWORK, NETWORKS } from '../networks/list.js';
import type { Database } from '../postgres/database.js';
import { readNetwork } from '../postgres/network-tables.js';
import { describeNetwork, type Network } from '../sdk/network.js';
import { UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';

/** The network that `--network` names, with its handlers. */
export async function loadNetwork(name: string): Promise<Network> {
  const known = builtIn(name.toLowerCase());
  if (known) return known.network();
  throw new UserError(
    `There is no network named "${printable(name)}": give --network one of ${Object.keys(NETWORKS).join(', ')}.`,
  );
}

/** The network that was asked for or, with none, the one that the database remembers. */
export async function chooseNetwork(
  asked: string | undefined,
  database: Database,
): Promise<NetworkDescription> {
  const stored = asked === undefined ? await database.read(readNetwork) : undefined;
  if (stored && !builtIn(stored.name)) return stored.description as NetworkDescription;
  return describeNetwork(await loadNetwork(asked ?? stored?.name ?? DEFAULT_NETWORK));
}

export async function extensionOf({ name }: NetworkDescription): Promise<Extension | undefined> {
  return (await builtIn(name)?.api?.())?.extension;
}

/** The built-in networks whose contracts are on a chain. */
export async function networksOn(chainId: number): Promise<string[]> {
  const networks = await Promise.all(Object.values(NETWORKS).map(({ network }) => network()));
  return networks.filter((network) => network.chainId === chainId).map(({ name }) => name);
}
