import type { RegistryViews, SettingName } from '../../mappings/store.js';
import type { Reading, Registry } from '../chain/contracts.js';
import type { BlockTag, ChainLog } from '../chain/types.js';
import type { Clock } from './histories.js';

const LARGEST_NODE_ID = 2n ** 31n - 1n;

/** What an earlier run found while it could still read the state that is now pruned. It beats asking at the head. */
export interface Recall {
  /** Nothing if that run saw no submission of the signer in that block. */
  nodeOf(signer: string, block: number): Promise<number | null | undefined>;
  /** The value that held from the start, if there was one. */
  firstValue(name: SettingName): Promise<bigint | undefined>;
}

function stateAt({ blockNumber, blockHash }: Clock): BlockTag {
  return { number: blockNumber, hash: blockHash };
}

/** Answers the mappings' questions from the contract, at the block that is being mapped. */
export class RegistryReader implements RegistryViews {
  #logs: readonly ChainLog[] = [];
  /** What the contract says of a signer, and the last block that this is known to hold for. */
  readonly #placed = new Map<string, { nodeId: number | null; until: number }>();

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
    private readonly recall?: Recall,
  ) {}

  /** Shows the logs that are about to be mapped, so that one answer can serve many of them. */
  lookAhead(logs: readonly ChainLog[]): void {
    this.#logs = logs;
    this.#placed.clear();
  }

  /**
   * Asking for every submission would double the calls. So it asks at the first and the last of the signer's
   * submissions before the registry's next event, and halves that stretch for as long as the answers differ.
   */
  async nodeOf(signer: string): Promise<number | null> {
    const block = this.clock.blockNumber;
    const placed = this.#placed.get(signer);
    if (placed && block <= placed.until) return placed.nodeId;

    const later = this.#laterLogsOf(signer, block);
    const askAtLast = (): Promise<number | null> | undefined => {
      const last = later.at(-1);
      return last === undefined ? undefined : this.#nodeAt(signer, last);
    };
    const [nodeId, atLast] = await Promise.all([this.#nodeAt(signer, this.clock), askAtLast()]);
    for (let answer = atLast; answer !== undefined && answer !== nodeId; answer = await askAtLast())
      later.length >>= 1;
    this.#placed.set(signer, { nodeId, until: later.at(-1)?.blockNumber ?? block });
    return nodeId;
  }

  async nodeInfo(nodeId: number): Promise<{ stake: bigint; mintedAt: bigint } | undefined> {
    const info = await this.#hereOrAtHead((at) => this.registry.nodeInfo(nodeId, at));
    return info && { stake: info.nodePrice, mintedAt: info.mintedOn };
  }

  ownerOf(nodeId: number): Promise<string | undefined> {
    return this.#hereOrAtHead((at) => this.registry.ownerOf(nodeId, at));
  }

  async setting(
    name: SettingName,
    when: 'before' | 'after' | 'head',
  ): Promise<bigint | 'pruned' | undefined> {
    if (when === 'head' && this.recall) return this.recall.firstValue(name);
    const at = { before: this.clock.blockNumber - 1, after: stateAt(this.clock), head: 'latest' as const }[
      when
    ];
    const reading = await this.registry[name](at);
    return reading.kind === 'pruned' ? reading.kind : valueOf(reading);
  }

  #laterLogsOf(signer: string, block: number): ChainLog[] {
    const later = this.#logs.filter(({ blockNumber }) => blockNumber > block);
    const nextEvent = later.find(({ address }) => address === this.registry.address)?.blockNumber ?? Infinity;
    return later.filter((log) => log.sender === signer && log.blockNumber < nextEvent);
  }

  async #nodeAt(signer: string, block: Clock): Promise<number | null> {
    let reading = await this.registry.signerToNodeId(signer, stateAt(block));
    if (reading.kind === 'pruned') {
      const recalled = await this.recall?.nodeOf(signer, block.blockNumber);
      if (recalled !== undefined) return recalled;
      reading = await this.registry.signerToNodeId(signer, 'latest');
    }
    const nodeId = valueOf(reading) ?? 0n;
    return nodeId > 0n && nodeId <= LARGEST_NODE_ID ? Number(nodeId) : null;
  }

  async #hereOrAtHead<Value>(read: (at: BlockTag) => Promise<Reading<Value>>): Promise<Value | undefined> {
    const reading = await read(stateAt(this.clock));
    return valueOf(reading.kind === 'pruned' ? await read('latest') : reading);
  }
}

export function valueOf<Value>(reading: Reading<Value>): Value | undefined {
  return reading.kind === 'value' ? reading.value : undefined;
}
