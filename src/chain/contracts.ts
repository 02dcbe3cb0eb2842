import { AbiCoder, FunctionFragment, ParamType } from 'ethers/abi';
import { type Addresses, type Contract, viewSignature } from '../sdk/contract.js';
import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { UserError } from '../support/errors.js';
import type { Chain } from './chain.js';
import type { BlockTag, Reading } from './types.js';

export type { Reading } from './types.js';

export interface ContractSettings {
  readonly protocolState: string;
  readonly dataMarket: string;
  readonly validatorState?: string | undefined;
}

export interface NodeInfo {
  readonly validatorAddress: string;
  readonly libP2pAddress: string;
  /** The node's stake. */
  readonly nodePrice: bigint;
  readonly mintedOn: bigint;
  readonly burnedOn: bigint;
  readonly lastUpdated: bigint;
  readonly active: boolean;
  readonly claimedTokens: boolean;
}

/** Calls the views of one contract. A view with one output gives that value, and one with several an object. */
class Views<C extends Contract> {
  constructor(
    private readonly chain: Chain,
    private readonly contract: C,
    private readonly address: string,
  ) {}

  async read<T>(
    name: keyof C['views'] & string,
    args: readonly unknown[],
    at: BlockTag,
  ): Promise<Reading<T>> {
    const { selector, inputs, outputs } = FunctionFragment.from(viewSignature(this.contract, name));
    const coder = AbiCoder.defaultAbiCoder();
    const reading = await this.chain.view(this.address, selector + coder.encode(inputs, args).slice(2), at);
    if (reading.kind !== 'value') return reading;
    try {
      // Strings are read as bytes, as ethers throws on those that are not UTF-8.
      const types = outputs.map((output) => (output.type === 'string' ? ParamType.from('bytes') : output));
      const decoded = coder.decode(types, reading.value);
      const entries = outputs.map((output, index) => [output.name, plain(output, decoded[index])] as const);
      return {
        kind: 'value',
        value: (entries.length > 1 ? Object.fromEntries(entries) : entries[0]?.[1]) as T,
      };
    } catch {
      // Bytes of another shape come from another contract, which does not have this view.
      return { kind: 'none' };
    }
  }

  async latest<T>(name: keyof C['views'] & string): Promise<T | null> {
    const reading = await this.read<T>(name, [], 'latest');
    return reading.kind === 'value' ? reading.value : null;
  }
}

function plain(type: ParamType, value: unknown): unknown {
  if (type.isArray()) return Array.from(value as unknown[], (item) => plain(type.arrayChildren, item));
  if (type.type === 'string') return Buffer.from((value as string).slice(2), 'hex').toString();
  return type.type === 'address' ? (value as string).toLowerCase() : value;
}

/** Finds a deployment's contracts from the settings, and checks that they are what they should be. */
export async function resolveAddresses(chain: Chain, settings: ContractSettings): Promise<Addresses> {
  const protocolState = settings.protocolState.toLowerCase();
  const dataMarket = settings.dataMarket.toLowerCase();
  const given = settings.validatorState?.toLowerCase();
  const views = new Views(chain, ProtocolState, protocolState);
  const [assigner, validatorState, marketExists] = await Promise.all([
    views.latest<string>('validatorPriorityAssigner'),
    given ?? views.latest<string>('validatorState'),
    chain.hasCode(dataMarket),
  ]);

  if (assigner === null) throw await misplaced(chain, protocolState, 'ProtocolState', '--protocol-state');
  if (given !== undefined && (await new Registry(chain, given).cooldown('latest')).kind === 'none') {
    throw await misplaced(chain, given, 'ValidatorState', '--validator-state');
  }
  if (!marketExists || [protocolState, assigner, validatorState].includes(dataMarket)) {
    throw await misplaced(chain, dataMarket, 'DataMarket', '--data-market');
  }
  if (validatorState === null || (given === undefined && !(await chain.hasCode(validatorState)))) {
    throw new UserError(
      `ProtocolState at ${protocolState} names no ValidatorState contract: give --validator-state.`,
    );
  }
  return { protocolState, dataMarket, assigner, validatorState };
}

async function misplaced(chain: Chain, address: string, name: string, flag: string): Promise<UserError> {
  return new UserError(
    (await chain.hasCode(address))
      ? `The contract at ${address} is not a ${name}: check ${flag}.`
      : `There is no contract at ${address} on this chain: check ${flag} and --rpc-url.`,
  );
}

/** A block number of the parent chain, or `null` if the market does not tell it. */
export function deploymentBlockNumber(chain: Chain, addresses: Addresses): Promise<bigint | null> {
  return new Views(chain, DataMarket, addresses.dataMarket).latest('deploymentBlockNumber');
}

/** The views of ValidatorState. Addresses come back in lower case. */
export class Registry {
  readonly #views: Views<typeof ValidatorState>;

  constructor(
    chain: Chain,
    readonly address: string,
  ) {
    this.#views = new Views(chain, ValidatorState, address);
  }

  /** 0 for a signer of no node. */
  signerToNodeId(signer: string, at: BlockTag): Promise<Reading<bigint>> {
    return this.#views.read('signerToNodeId', [signer], at);
  }

  nodeInfo(nodeId: number, at: BlockTag): Promise<Reading<NodeInfo>> {
    return this.#views.read('nodeInfo', [nodeId], at);
  }

  ownerOf(nodeId: number, at: BlockTag): Promise<Reading<string>> {
    return this.#views.read('nodeIdToOwner', [nodeId], at);
  }

  /** In seconds. */
  cooldown(at: BlockTag): Promise<Reading<bigint>> {
    return this.#views.read('validatorTokenClaimCooldown', [], at);
  }

  nodePrice(at: BlockTag): Promise<Reading<bigint>> {
    return this.#views.read('nodePrice', [], at);
  }

  activeNodes(at: BlockTag): Promise<Reading<bigint[]>> {
    return this.#views.read('getActiveValidatorNodes', [], at);
  }

  authorizedSigners(nodeId: number, at: BlockTag): Promise<Reading<string[]>> {
    return this.#views.read('getAuthorizedSigners', [nodeId], at);
  }
}
