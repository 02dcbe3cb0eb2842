import { type RegistryViews, SETTING_NAMES, type SettingName } from '../../mappings/powerloom/store.js';
import type { Reading, Registry } from '../chain/contracts.js';
import type { ChainLog } from '../chain/types.js';
import { LARGEST_INT } from '../support/integer.js';
import type { Clock } from './histories.js';
import { Readings, stateAt } from './readings.js';

/** What an earlier run found while it could still read the state that is now pruned. It beats asking at the head. */
export interface Recall {
  /** Nothing if that run saw no submission of the signer in that block. */
  nodeOf(signer: string, block: number): Promise<number | null | undefined>;
  /** The value that held from the start, if there was one. */
  firstValue(name: SettingName): Promise<bigint | undefined>;
}

/** Answers the mappings' questions from the contract, at the block that is being mapped. */
export class RegistryReader implements RegistryViews {
  /** Whether a setting's old state was gone, so that its history rests on events and guesses. */
  hasMissedSettings = false;
  #logs: readonly ChainLog[] = [];
  /** What the contract says of a signer, and the last block that this is known to hold for. */
  readonly #placed = new Map<string, { nodeId: number | null; until: number }>();
  /** The senders that the contract has had to be asked about. */
  readonly #unplaced = new Set<string>();
  readonly #readings: Readings;

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
    private readonly recall?: Recall,
  ) {
    this.#readings = new Readings(registry);
  }

  /** Starts on the questions that these logs will most likely raise, so that mapping them need not wait a round trip. */
  anticipate(logs: readonly ChainLog[], newNodes: ReadonlyMap<number, ChainLog>): void {
    for (const [nodeId, log] of newNodes) void this.#readings.nodeInfo(nodeId, log);
    for (const log of logs) {
      if (log.address === this.registry.address)
        for (const name of SETTING_NAMES) void this.#readings.setting(name, log);
    }
    for (const signer of this.#unplaced) {
      const isSent = ({ sender }: ChainLog): boolean => sender === signer;
      for (const log of [logs.find(isSent), logs.findLast(isSent)])
        if (log) void this.#readings.signerToNodeId(signer, log);
    }
  }

  /** Shows the logs that are about to be mapped, so that one answer can serve many of them. */
  lookAhead(logs: readonly ChainLog[]): void {
    this.#logs = logs;
    this.#placed.clear();
    this.#readings.forgetUpTo(this.clock.blockNumber);
  }

  /**
   * Asking for every submission would double the calls. So it asks at the first and the last of the signer's
   * submissions before the registry's next event, and halves that stretch for as long as the answers differ.
   */
  async nodeOf(signer: string): Promise<number | null> {
    const block = this.clock.blockNumber;
    const placed = this.#placed.get(signer);
    if (placed && block <= placed.until) return placed.nodeId;

    this.#unplaced.add(signer);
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
    const info = await orAtHead(this.#readings.nodeInfo(nodeId, this.clock), () =>
      this.registry.nodeInfo(nodeId, 'latest'),
    );
    return info && { stake: info.nodePrice, mintedAt: info.mintedOn };
  }

  ownerOf(nodeId: number): Promise<string | undefined> {
    return orAtHead(this.registry.ownerOf(nodeId, stateAt(this.clock)), () =>
      this.registry.ownerOf(nodeId, 'latest'),
    );
  }

  async setting(
    name: SettingName,
    when: 'before' | 'after' | 'head',
  ): Promise<bigint | 'pruned' | undefined> {
    if (when === 'head' && this.recall) return this.recall.firstValue(name);
    const reading = await (when === 'after'
      ? this.#readings.setting(name, this.clock)
      : this.registry[name](when === 'head' ? 'latest' : this.clock.blockNumber - 1));
    this.hasMissedSettings ||= reading.kind === 'pruned';
    return reading.kind === 'pruned' ? reading.kind : valueOf(reading);
  }

  #laterLogsOf(signer: string, block: number): ChainLog[] {
    const later = this.#logs.filter(({ blockNumber }) => blockNumber > block);
    const nextEvent = later.find(({ address }) => address === this.registry.address)?.blockNumber ?? Infinity;
    return later.filter((log) => log.sender === signer && log.blockNumber < nextEvent);
  }

  async #nodeAt(signer: string, block: Clock): Promise<number | null> {
    let reading = await this.#readings.signerToNodeId(signer, block);
    if (reading.kind === 'pruned') {
      const recalled = await this.recall?.nodeOf(signer, block.blockNumber);
      if (recalled !== undefined) return recalled;
      reading = await this.registry.signerToNodeId(signer, 'latest');
    }
    const nodeId = valueOf(reading) ?? 0n;
    return nodeId > 0n && nodeId <= LARGEST_INT ? Number(nodeId) : null;
  }
}

async function orAtHead<Value>(
  here: Promise<Reading<Value>>,
  atHead: () => Promise<Reading<Value>>,
): Promise<Value | undefined> {
  const reading = await here;
  return valueOf(reading.kind === 'pruned' ? await atHead() : reading);
}

export function valueOf<Value>(reading: Reading<Value>): Value | undefined {
  return reading.kind === 'value' ? reading.value : undefined;
}
