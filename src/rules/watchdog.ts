// Alerts follow from the logs and their times alone. Nothing here reads a clock, or knows where a batch ends.
import { MISSED_AFTER_SECONDS } from './epoch.js';
import { unbondingEndsAt } from './unbonding.js';

/** A node is silent after this much chain time with no submission. */
const SILENT_AFTER_SECONDS = 3600;
/** This many missed epochs in a row are a run. */
export const MISSED_RUN = 25;
/** A cut of the cooldown must stand this long before it is said to have freed a node. */
const CUT_STANDS_AFTER_SECONDS = 3600;

export const ALERT_KINDS = {
  NODE_SILENT: `A node that had been submitting, and is not burned, has sent nothing for ${SILENT_AFTER_SECONDS} seconds.`,
  EPOCHS_MISSED: `${MISSED_RUN} epochs in a row were missed.`,
  UNKNOWN_SIGNER: 'A submission came from a sender with no node.',
  VALIDATOR_COUNT_CHANGED: 'An assignment ranked another number of validators than the one before.',
  COOLDOWN_CHANGED: 'The unbonding period changed.',
  UNBONDING_ENDED: 'A node finished unbonding.',
};

export interface Finding {
  readonly kind: keyof typeof ALERT_KINDS;
  readonly nodeId: number | null;
  readonly message: string;
}

export interface Release {
  readonly epochId: bigint;
  readonly timestamp: number;
  /** Whether a batch has come since. */
  hasBatch: boolean;
}

/** All that the watchdog remembers. Each part can be read back from the facts, at any block. */
export interface Memory {
  /** The time of the last log. */
  now: number;
  /** The releases that are not yet due, and at least MISSED_RUN before them. */
  readonly releases: Release[];
  readonly lastSubmissionAt: Map<number, number>;
  /** The senders whose last submission had no node. */
  readonly strangers: Set<string>;
  /** The nodes whose end of unbonding has been reported. */
  readonly unbonded: Set<number>;
  validatorCount: number | undefined;
  cooldown: bigint | undefined;
}

export interface WatchedNode {
  readonly id: number;
  readonly burnedAt: number | null;
  readonly claimedAt: number | null;
  readonly unbondingEndsAt: bigint | null;
}

/** The cooldown's history, in chain order. A value from time 0 is the one that held before any change. */
type Cooldowns = readonly { readonly effectiveFrom: number; readonly value: bigint }[];

/** Whether a cut has just freed a node that would be unbonding again if the cut were taken back now. */
function mayBeUndone(burnedAt: number, now: number, cooldowns: Cooldowns): boolean {
  const periods = cooldowns.map(({ effectiveFrom, value }) => ({ effectiveFrom, seconds: value }));
  if (now >= (periods.at(-1)?.effectiveFrom ?? -Infinity) + CUT_STANDS_AFTER_SECONDS) return false;
  const rise = { effectiveFrom: now, seconds: BigInt(now - burnedAt + 1) };
  return unbondingEndsAt(burnedAt, [...periods, rise]) > now;
}

export class Watchdog {
  readonly #findings: Finding[] = [];

  constructor(private readonly memory: Memory) {}

  released(epochId: bigint, timestamp: number): void {
    this.memory.releases.push({ epochId, timestamp, hasBatch: false });
  }

  assigned(validatorCount: number): void {
    const before = this.memory.validatorCount ?? validatorCount;
    this.memory.validatorCount = validatorCount;
    if (before === validatorCount) return;
    this.#raise(
      'VALIDATOR_COUNT_CHANGED',
      null,
      `The validator count went from ${before} to ${validatorCount}.`,
    );
  }

  batched(epochId: bigint): void {
    for (const release of this.memory.releases) release.hasBatch ||= release.epochId === epochId;
  }

  submitted(signer: string, nodeId: number | null, timestamp: number): void {
    const { strangers, lastSubmissionAt } = this.memory;
    if (nodeId !== null) {
      strangers.delete(signer);
      lastSubmissionAt.set(nodeId, Math.max(timestamp, lastSubmissionAt.get(nodeId) ?? 0));
    } else if (!strangers.has(signer)) {
      strangers.add(signer);
      this.#raise(
        'UNKNOWN_SIGNER',
        null,
        `${signer} is submitting but signs for no node, so it earns nothing.`,
      );
    }
  }

  /** Ends a block with logs, and gives what was found in it. */
  endBlock(now: number, nodes: Iterable<WatchedNode>, cooldowns: Cooldowns): Finding[] {
    this.#checkCooldown(cooldowns);
    this.#checkEpochs(now);
    const before = this.#findings.length;
    for (const node of nodes) {
      if (node.burnedAt === null) this.#checkSilence(node.id, now);
      else this.#checkUnbonding(node, now, cooldowns);
    }
    this.memory.now = now;
    // Nodes come in another order after a restart.
    const ofNodes = this.#findings.splice(before).sort((a, b) => (a.nodeId ?? 0) - (b.nodeId ?? 0));
    return this.#findings.splice(0).concat(ofNodes);
  }

  #checkCooldown(cooldowns: Cooldowns): void {
    const [first, seconds] = [cooldowns[0], cooldowns.at(-1)?.value];
    const before = this.memory.cooldown ?? (first?.effectiveFrom === 0 ? first.value : undefined);
    this.memory.cooldown = seconds;
    if (seconds === undefined || before === seconds) return;
    const change = before === undefined ? 'was set' : `went from ${before}`;
    this.#raise('COOLDOWN_CHANGED', null, `The unbonding period ${change} to ${seconds} seconds.`);
  }

  #checkEpochs(now: number): void {
    const { releases } = this.memory;
    let [run, due] = [0, 0];
    for (const { epochId, timestamp, hasBatch } of releases) {
      if (timestamp + MISSED_AFTER_SECONDS > now) break;
      run = hasBatch ? 0 : run + 1;
      due++;
      if (run === MISSED_RUN && this.#hasJustPassed(timestamp + MISSED_AFTER_SECONDS, now)) {
        this.#raise(
          'EPOCHS_MISSED',
          null,
          `${MISSED_RUN} epochs in a row got no batch, up to epoch ${epochId}.`,
        );
      }
    }
    if (due > MISSED_RUN) releases.splice(0, due - MISSED_RUN);
  }

  #checkSilence(nodeId: number, now: number): void {
    const lastAt = this.memory.lastSubmissionAt.get(nodeId);
    if (lastAt === undefined || !this.#hasJustPassed(lastAt + SILENT_AFTER_SECONDS, now)) return;
    this.#raise(
      'NODE_SILENT',
      nodeId,
      `Node ${nodeId} has submitted nothing for ${SILENT_AFTER_SECONDS / 60} minutes.`,
    );
  }

  #checkUnbonding(node: WatchedNode, now: number, cooldowns: Cooldowns): void {
    const { id, burnedAt, claimedAt, unbondingEndsAt: end } = node;
    if (burnedAt === null || end === null || this.memory.unbonded.has(id) || end > now) return;
    if (claimedAt === null && mayBeUndone(burnedAt, now, cooldowns)) return;
    this.memory.unbonded.add(id);
    this.#raise('UNBONDING_ENDED', id, `Node ${id} has finished unbonding.`);
  }

  #hasJustPassed(time: number, now: number): boolean {
    return this.memory.now < time && time <= now;
  }

  #raise(kind: Finding['kind'], nodeId: number | null, message: string): void {
    this.#findings.push({ kind, nodeId, message });
  }
}
