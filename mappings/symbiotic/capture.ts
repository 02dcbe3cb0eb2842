// The contracts keep their history, so an epoch's inputs are read from recent state and need no archive node.
import { Driver } from '../../abi/symbiotic/driver.js';
import { KeyRegistry } from '../../abi/symbiotic/key-registry.js';
import { VotingPowerProvider } from '../../abi/symbiotic/voting-power-provider.js';
import type { Chains } from '../../src/sdk/index.js';
import { type Config, isOffChain, nameOf, readConfig } from './config.js';
import type { Capture, Key, Operator } from './rules/types.js';
import type { Place } from './schema.js';

/** An epoch's start, and the configuration at that time. */
export interface Terms {
  readonly epoch: bigint;
  readonly timestamp: bigint;
  readonly config: Config;
}

export async function readEpochStart(chains: Chains, epoch: bigint): Promise<bigint> {
  return (await chains.history(chains.indexedId)).read(Driver, 'getEpochStart', epoch);
}

export async function readTerms(chains: Chains, epoch: bigint): Promise<Terms> {
  const timestamp = await readEpochStart(chains, epoch);
  return { epoch, timestamp, config: await readConfig(await chains.history(chains.indexedId), timestamp) };
}

/** A view for a time that has not come answers with today's state, so every chain must be past the epoch's start. */
export async function isReadable(chains: Chains, { timestamp, config }: Terms): Promise<boolean> {
  const places = [
    ...config.providers.filter((place) => !isOffChain(place)),
    config.keyRegistry,
    ...config.settlements,
  ];
  const passed = await Promise.all(places.map(({ chainId }) => chains.hasPassed(chainId, Number(timestamp))));
  return passed.every(Boolean);
}

async function readProvider(
  chains: Chains,
  { chainId, address }: Place,
  time: bigint,
): Promise<Omit<Operator, 'keys'>[]> {
  const [views, provider] = [await chains.history(chainId), { ...VotingPowerProvider, address }];
  const [registered, staked] = await Promise.all([
    views.read(provider, 'getOperatorsAt', time),
    views.read(provider, 'getVotingPowersAt', [], time),
  ]);
  return [
    ...registered.map((operator) => ({ address: operator, isStaked: false, vaults: [] })),
    ...staked.map(({ operator, vaults }) => ({
      address: operator,
      isStaked: true,
      vaults: vaults.map(({ vault, value }) => ({ chainId, address: vault, votingPower: value })),
    })),
  ];
}

async function readKeys(
  chains: Chains,
  { chainId, address }: Place,
  time: bigint,
): Promise<Map<string, Key[]>> {
  const holders = await (await chains.history(chainId)).read({ ...KeyRegistry, address }, 'getKeysAt', time);
  return new Map(
    holders.map(({ operator, keys }) => [
      operator,
      keys.map(({ tag, payload }) => ({ tag: Number(tag), payload })),
    ]),
  );
}

/** What the epoch's set is derived from, or the reason why none can be. */
export async function readCapture(
  chains: Chains,
  { epoch, timestamp, config }: Terms,
): Promise<Capture | string> {
  const { quorumShare } = config;
  const service = config.providers.find(isOffChain);
  if (service) return `The provider ${nameOf(service)} is an off-chain service, which loomdex cannot read.`;
  if (quorumShare === undefined)
    return `The driver has no quorum threshold for key tag ${config.requiredHeaderKeyTag}.`;

  const [keys, ...providers] = await Promise.all([
    readKeys(chains, config.keyRegistry, timestamp),
    ...config.providers.map((provider) => readProvider(chains, provider, timestamp)),
  ]);
  const operators = new Map<string, Operator>();
  for (const { address, isStaked, vaults } of providers.flat()) {
    const known = operators.get(address);
    operators.set(address, {
      address,
      isStaked: isStaked || known?.isStaked === true,
      keys: keys.get(address) ?? [],
      vaults: [...(known?.vaults ?? []), ...vaults],
    });
  }
  return { epoch, timestamp, config: { ...config, quorumShare }, operators: [...operators.values()] };
}
