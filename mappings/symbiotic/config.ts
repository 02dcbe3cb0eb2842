import { Driver, DriverRc0, DriverWords } from '../../abi/symbiotic/driver.js';
import type { Views } from '../../src/sdk/index.js';
import type { SetConfig } from './rules/types.js';
import type { Place } from './schema.js';

export interface Config extends Omit<SetConfig, 'quorumShare'> {
  /** Undefined if the header's key tag has no threshold. */
  readonly quorumShare: bigint | undefined;
  readonly providers: readonly Place[];
  readonly keyRegistry: Place;
  readonly settlements: readonly Place[];
}

/** Where the list of providers begins if the configuration has `committerSlotDuration`. */
const PROVIDERS_OFFSET = 14n * 32n;

/** In 1.0.0-rc.0 the fourth and fifth words are a chain id and an address. Later they are an offset and a chain id. */
async function isRc0(views: Views, time: bigint): Promise<boolean> {
  const { fourth, fifth } = await views.read(DriverWords, 'getConfigAt', time);
  return fourth !== PROVIDERS_OFFSET || fifth >= 2n ** 64n;
}

function placeOf({ chainId, addr }: { chainId: bigint; addr: string }): Place {
  return { chainId, address: addr };
}

/** The driver's configuration at a time, from either version of the contract. */
export async function readConfig(views: Views, time: bigint): Promise<Config> {
  const config = (await isRc0(views, time))
    ? await views.read(DriverRc0, 'getConfigAt', time)
    : await views.read(Driver, 'getConfigAt', time);
  return {
    ...config,
    requiredKeyTags: config.requiredKeyTags.map(Number),
    requiredHeaderKeyTag: Number(config.requiredHeaderKeyTag),
    quorumShare: config.quorumThresholds.find(({ keyTag }) => keyTag === config.requiredHeaderKeyTag)
      ?.quorumThreshold,
    verificationType: Number(config.verificationType),
    providers: config.votingPowerProviders.map(placeOf),
    keyRegistry: placeOf(config.keysProvider),
    settlements: config.settlements.map(placeOf),
  };
}

/** These chain ids stand for services that no endpoint can read. */
export function isOffChain({ chainId }: Place): boolean {
  return chainId >= 4_000_000_000n && chainId <= 4_100_000_000n;
}

export function isSamePlace(a: Place, b: Place): boolean {
  return a.chainId === b.chainId && a.address === b.address;
}

export function nameOf({ chainId, address }: Place): string {
  return `${address} on chain ${chainId}`;
}
