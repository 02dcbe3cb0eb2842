import { EventFragment } from 'ethers/abi';
import { id as hashOf } from 'ethers/hash';
import { eventSignature } from '../../sdk/contract.js';
import type { Event, EventHandler } from '../../sdk/handlers.js';
import type { Upgrade } from '../../sdk/network.js';
import type { MemoryStore } from '../state/memory-store.js';

/** The handler that turns an event into CONTRACT_UPGRADED. */
export function upgradeHandler({ contract, event, names }: Upgrade): EventHandler {
  const { inputs } = EventFragment.from(eventSignature(contract, event));
  function firstOfType(type: string): string {
    const name = inputs.find((input) => input.type === type)?.name;
    if (!name)
      throw new Error(
        `${contract.name}.${event} needs a named argument of the type ${type} to tell of an upgrade`,
      );
    return name;
  }
  const [implementation, key] = [firstOfType('address'), names && firstOfType('bytes32')];
  const namesByHash = new Map(names?.map((name) => [hashOf(name), name]));

  function handle({ args }: Event<Record<string, string>>, { alerts, epochs }: MemoryStore): void {
    const name = key === undefined ? contract.name : namesByHash.get(args[key] ?? '');
    // A proxy tells of its first code with the same event, as the network is deployed.
    if (name !== undefined && epochs.hasOpened) alerts.upgraded(name, args[implementation] ?? '');
  }
  return { type: 'event', contract, name: event, handle, isIncidental: true };
}
