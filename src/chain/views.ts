import { FunctionFragment } from 'ethers/abi';
import { viewSignature } from '../sdk/contract.js';
import type { BlockTag, Callee, Reading, Views } from '../sdk/views.js';
import { UserError } from '../support/errors.js';
import { encodeValues, valuesDecoder } from './abi-values.js';
import type { Chain } from './chain.js';

/** A view was needed at a block whose state the endpoint has dropped. */
export class StatePruned extends UserError {}

/** A view reverted, or the contract does not have it. */
export class ViewMissing extends UserError {}

interface Coder {
  encode(inputs: readonly unknown[]): string;
  decode(data: string): unknown;
}

const coders = new Map<string, Coder>();

function coderOf(signature: string): Coder {
  const known = coders.get(signature);
  if (known) return known;
  const { selector, inputs, outputs } = FunctionFragment.from(signature);
  const decodeAll = valuesDecoder(outputs);
  const coder: Coder = {
    encode: (values) => selector + encodeValues(inputs, values).slice(2),
    decode(data) {
      const values = decodeAll(data);
      if (outputs.length === 1) return values[0];
      return Object.fromEntries(outputs.map(({ name }, place) => [name || place, values[place]]));
    },
  };
  coders.set(signature, coder);
  return coder;
}

/** Calls the views of a deployment's contracts. A call at a block's hash is made once, so it can be made early. */
export class ViewReader {
  /** Whether some state that was asked for was gone. */
  hasMissedState = false;
  readonly #asked = new Map<string, { readonly block: number; readonly reading: Promise<Reading<string>> }>();

  constructor(
    private readonly chain: Pick<Chain, 'view'>,
    private readonly addresses: Readonly<Record<string, string | undefined>>,
    /** For the messages about a chain that is not the indexed one. */
    private readonly other?: { readonly chainId: bigint; readonly setting: string },
  ) {}

  /** The views at whichever block `block` gives when one is called. */
  at(block: () => BlockTag): Views {
    const attempt = (
      contract: Callee,
      name: string,
      ...inputs: readonly unknown[]
    ): Promise<Reading<unknown>> => {
      const reading = this.#attempt(contract, name, inputs, block());
      // One that was started early may never be needed, and then its failure is of no account.
      reading.catch(() => undefined);
      return reading;
    };
    const read = async (contract: Callee, name: string, ...inputs: readonly unknown[]): Promise<unknown> => {
      const at = block();
      const reading = await attempt(contract, name, ...inputs);
      if (reading.kind === 'value') return reading.value;
      const call = `${contract.name}.${name}(${inputs.map(String).join(', ')}) at block ${typeof at === 'object' ? at.number : at}`;
      const [where, setting] = this.other
        ? [` of chain ${this.other.chainId}`, this.other.setting]
        : ['', '--rpc-url'];
      throw reading.kind === 'pruned'
        ? new StatePruned(
            `The endpoint no longer has the state for ${call}${where}: add an archive node to ${setting}.`,
          )
        : new ViewMissing(
            `The view ${call}${where} gave no answer: check the contract's address, and its ABI.`,
          );
    };
    return { attempt, read, at: (other: BlockTag) => this.at(() => other) } as Views;
  }

  forgetUpTo(mapped: number): void {
    for (const [key, { block }] of this.#asked) if (block <= mapped) this.#asked.delete(key);
  }

  async #attempt(
    contract: Callee,
    name: string,
    inputs: readonly unknown[],
    at: BlockTag,
  ): Promise<Reading<unknown>> {
    const address = contract.address ?? this.addresses[contract.name];
    if (address === undefined) throw new Error(`The network has no contract named ${contract.name}`);
    const coder = coderOf(viewSignature(contract, name));
    const reading = await this.#call(address, coder.encode(inputs), at);
    this.hasMissedState ||= reading.kind === 'pruned';
    if (reading.kind !== 'value') return reading;
    try {
      return { kind: 'value', value: coder.decode(reading.value) };
    } catch {
      // Bytes of another shape come from another contract, which does not have this view.
      return { kind: 'none' };
    }
  }

  #call(address: string, data: string, at: BlockTag): Promise<Reading<string>> {
    if (typeof at !== 'object') return this.chain.view(address, data, at);
    const key = address + data + at.hash;
    const reading = this.#asked.get(key)?.reading ?? this.chain.view(address, data, at);
    this.#asked.set(key, { block: at.number, reading });
    return reading;
  }
}
