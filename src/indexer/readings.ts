import type { SettingName } from '../../mappings/powerloom/store.js';
import type { NodeInfo, Reading, Registry } from '../chain/contracts.js';
import type { BlockTag } from '../chain/types.js';
import type { Clock } from './histories.js';

export function stateAt({ blockNumber, blockHash }: Clock): BlockTag {
  return { number: blockNumber, hash: blockHash };
}

/** The registry's views at blocks that are yet to be mapped. Each is asked once, so it can be asked early. */
export class Readings {
  readonly #asked = new Map<string, { block: number; reading: Promise<unknown> }>();

  constructor(private readonly registry: Registry) {}

  setting(name: SettingName, block: Clock): Promise<Reading<bigint>> {
    return this.#once(name, block, (at) => this.registry[name](at));
  }

  signerToNodeId(signer: string, block: Clock): Promise<Reading<bigint>> {
    return this.#once(signer, block, (at) => this.registry.signerToNodeId(signer, at));
  }

  nodeInfo(nodeId: number, block: Clock): Promise<Reading<NodeInfo>> {
    return this.#once(nodeId, block, (at) => this.registry.nodeInfo(nodeId, at));
  }

  forgetUpTo(mapped: number): void {
    for (const [key, { block }] of this.#asked) if (block <= mapped) this.#asked.delete(key);
  }

  #once<Value>(
    subject: string | number,
    block: Clock,
    ask: (at: BlockTag) => Promise<Value>,
  ): Promise<Value> {
    const key = `${subject} ${block.blockHash}`;
    const reading = (this.#asked.get(key)?.reading as Promise<Value> | undefined) ?? ask(stateAt(block));
    // It may never be needed, and then its failure is of no account.
    reading.catch(() => undefined);
    this.#asked.set(key, { block: block.blockNumber, reading });
    return reading;
  }
}
