// A chain on which a network's contracts emit and answer whatever a test tells them to.
import { AbiCoder, EventFragment, FunctionFragment, type ParamType } from 'ethers/abi';
import { encodeValues } from '../chain/abi-values.js';
import { type Contract, eventSignature, viewSignature } from '../sdk/contract.js';
import type { Network } from '../sdk/network.js';
import { ContractChain, type Emitter } from '../simulator/contract-chain.js';
import type { Value } from '../simulator/event-encoder.js';
import { messageOf } from '../support/errors.js';
import type { ScriptedLog, Transaction } from './types.js';

/** An address for tests: `address(1)` is 0x00…01. They sort as their numbers do. */
export function address(number: number): string {
  return `0x${number.toString(16).padStart(40, '0')}`;
}

/** Far from the addresses that a test gives its nodes. */
const FIRST_CONTRACT = 0xc0de_0000;
const SENDER = address(0x5e4d_0000);

interface Deployed {
  readonly abi: Contract;
  readonly address: string;
  readonly emit: Emitter<Contract>;
}

/** The values in the ABI's order. A misspelt name is refused, and so is a value that its type cannot hold. */
function valuesOf(types: readonly ParamType[], given: object, what: string): Value[] {
  const names = types.map(({ name }, place) => name || String(place));
  const members = given as Record<string, unknown>;
  const wrong =
    Object.keys(given).find((key) => !names.includes(key)) ?? names.find((key) => members[key] == null);
  if (wrong !== undefined)
    throw new TypeError(
      `${what} takes ${names.join(', ') || 'nothing'}, but ${wrong} is ${names.includes(wrong) ? 'missing' : 'not among them'}`,
    );
  return types.map((type, place) => {
    try {
      const encoded = encodeValues([type], [members[names[place] ?? '']]);
      return AbiCoder.defaultAbiCoder().decode([type], encoded)[0] as Value;
    } catch (error) {
      const cause = messageOf(error).replace(/ \(.*/s, '');
      throw new TypeError(`${what}: ${names[place] ?? ''} is not of the type ${type.format()} (${cause})`, {
        cause: error,
      });
    }
  });
}

export class ScriptedChain extends ContractChain {
  readonly #deployed = new Map<string, Deployed>();
  #answers: { readonly call: string; readonly fromBlock: number; readonly data: string }[] = [];

  constructor({ contracts }: Network, startTime: number | undefined) {
    // Nothing becomes final, so that a test can rewind as far as it likes.
    super({
      blockSeconds: 1,
      finalityDepth: 1_000_000,
      ...(startTime !== undefined && { genesisTime: startTime }),
    });
    for (const [place, { abi, address: given }] of contracts.entries()) {
      const at = given?.toLowerCase() ?? address(FIRST_CONTRACT + place);
      this.#deployed.set(abi.name, { abi, address: at, emit: this.deploy(abi, at) });
    }
    this.mine();
  }

  get addresses(): Record<string, string> {
    return Object.fromEntries([...this.#deployed].map(([name, deployed]) => [name, deployed.address]));
  }

  mineLogs(logs: readonly ScriptedLog[], { sender = SENDER, input = '0x' }: Transaction = {}): void {
    const checked = logs.map(([contract, event, args = {}]) => {
      const deployed = this.#find(contract);
      const { inputs } = EventFragment.from(eventSignature(deployed.abi, event));
      return { deployed, event, values: valuesOf(inputs, args, event) };
    });
    this.begin({ sender, to: checked[0]?.deployed.address ?? SENDER, input: () => input });
    for (const { deployed, event, values } of checked) deployed.emit(event, ...values);
    this.seal();
  }

  setView(contract: Contract | string, view: string, given: readonly unknown[], output: unknown): void {
    const deployed = this.#find(contract);
    const { selector, inputs, outputs } = FunctionFragment.from(viewSignature(deployed.abi, view));
    const values = outputs.length === 1 ? [output] : valuesOf(outputs, output as object, view);
    const call = deployed.address + selector + encodeValues(inputs, given).slice(2);
    this.#answers.push({ call, fromBlock: this.tip + 1, data: encodeValues(outputs, values) });
  }

  override call(block: number, contract: string, calldata: string): string | undefined {
    return this.#answers.findLast(({ call, fromBlock }) => call === contract + calldata && fromBlock <= block)
      ?.data;
  }

  override rewind(toBlock: number): void {
    super.rewind(toBlock);
    this.#answers = this.#answers.filter(({ fromBlock }) => fromBlock <= toBlock);
  }

  /** Given as an ABI with an address, it can be any contract, as in `store.views`. */
  #find(contract: (Contract & { address?: string }) | string): Deployed {
    if (typeof contract === 'object' && contract.address !== undefined) {
      const at = contract.address.toLowerCase();
      return { abi: contract, address: at, emit: this.deploy(contract, at) };
    }
    const name = typeof contract === 'string' ? contract : contract.name;
    const found = this.#deployed.get(name);
    if (found) return found;
    throw new TypeError(
      `The network has no contract named ${name}: use one of ${[...this.#deployed.keys()].join(', ')}`,
    );
  }
}
