import { isDeepStrictEqual } from 'node:util';
import type { NetworkDescription } from '../model/description.js';
import { storedFormOf, type StoredNetwork } from '../postgres/network-tables.js';
import { checkDescription } from './check-description.js';
import { checkNames } from './check-names.js';
import { explained, Fault } from './faults.js';

/** The description that a database or a snapshot holds, once it has passed what a network.ts must. */
export function checkStored(stored: StoredNetwork, holder: string): Promise<NetworkDescription> {
  function check(): NetworkDescription {
    const description = checkDescription(stored.description);
    checkNames(description);
    const { name, shape } = storedFormOf(description);
    if (name !== stored.name) throw new Fault('name', 'is not the one that it is stored under');
    if (!isDeepStrictEqual(shape, stored.shape)) throw new Fault('schema', 'does not match the tables');
    return description;
  }
  return explained(
    `The network that ${holder} describes is wrong`,
    check,
    "Use a sound copy, or run `loomdex reindex --network DIR` on the database with the network's folder.",
  );
}
