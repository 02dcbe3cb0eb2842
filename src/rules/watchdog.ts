// Alerts follow from the logs and their times alone. Nothing here reads a clock, or knows where a batch ends.
import { compareNodeIds, type NodeId } from './node-id.js';
import { capitalised, plural } from './words.js';

/** This many missed epochs in a row are a run. */
export const MISSED_RUN = 25;

export const ALERT_KINDS = {
  NODE_SILENT: 'A node that had been submitting, and has not left, has sent nothing for a long time.',
  EPOCHS_MISSED: `${MISSED_RUN} epochs in a row were missed.`,
  UNKNOWN_SIGNER: 'A submission came from a sender with no node.',
  VALIDATOR_COUNT_CHANGED: 'An assignment ranked another number of validators than the one before.',
  UNBONDING_ENDED: 'A node finished unbonding.',
  CHECK_FAILED: "The index differs from the contracts' own state, and could not be repaired.",
  DUTIES_MISSED: 'A node missed as many duties in a row as its network finds worrying.',
  DUTIES_RESUMED: 'A node did a duty again, after DUTIES_MISSED.',
  DUTY_DEADLINE_NEAR: "A node's duty is still pending, and most of its time has gone.",
  BELOW_BENCHMARK: "A node's rate fell below the bar of its network's benchmark.",
  BENCHMARK_REGAINED: 'A node meets the benchmark again, after BELOW_BENCHMARK.',
  COMMISSION_CHANGED: "A node's commission changed.",
  KEY_CHANGED: "A node's keys changed.",
  OWNER_CHANGED: 'A node passed to another owner.',
  LEFT_ACTIVE_SET: 'A node left the active set, or was put out of it.',
  CONTRACT_UPGRADED: "One of the network's contracts was given new code.",
};

/** For each alert that lasts, the one that ends it. */
export const RECOVERIES = { DUTIES_MISSED: 'DUTIES_RESUMED', BELOW_BENCHMARK: 'BENCHMARK_REGAINED' } as const;

export interface Finding {
  /** One of ALERT_KINDS, or one of the network's own. */
  readonly kind: string;
  readonly nodeId: NodeId | null;
  readonly message: string;
  readonly unbondingId?: number;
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
  readonly lastSubmissionAt: Map<NodeId, number>;
  /** The senders whose last submission had no node. */
  readonly strangers: Set<string>;
  /** The unbondings whose end has been reported. */
  readonly unbonded: Set<number>;
  validatorCount: number | undefined;
}

export interface Thresholds {
  /** A node is silent after this much chain time with no submission. Null where that is no cause for alarm. */
  readonly silentAfterSeconds: number | null;
  /** An epoch with no work this long after its release is missed. Null where none can be. */
  readonly missedAfterSeconds: number | null;
  /** Whether a submission from a sender with no node is ordinary. */
  readonly isAnySenderAllowed?: boolean | undefined;
}

interface WatchedNode {
  readonly id: NodeId;
  readonly burnedAt: number | null;
}

/** An unbonding of an operator's own stake that has ended for good. */
interface Ended {
  readonly id: number;
  readonly nodeId: NodeId | null;
}

export class Watchdog {
  readonly #findings: Finding[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly thresholds: Thresholds,
    private readonly words: Readonly<Record<'node' | 'epoch' | 'submission', string>>,
  ) {}

  released(epochId: bigint, timestamp: number): void {
    if (this.thresholds.missedAfterSeconds !== null)
      this.memory.releases.push({ epochId, timestamp, hasBatch: false });
  }

  assigned(validatorCount: number): void {
    const before = this.memory.validatorCount ?? validatorCount;
    this.memory.validatorCount = validatorCount;
    if (before === validatorCount) return;
    this.raise(
      'VALIDATOR_COUNT_CHANGED',
      null,
      `The validator count went from ${before} to ${validatorCount}.`,
    );
  }

  batched(epochId: bigint): void {
    for (const release of this.memory.releases) release.hasBatch ||= release.epochId === epochId;
  }

  submitted(signer: string, nodeId: NodeId | null, timestamp: number): void {
    const { strangers, lastSubmissionAt } = this.memory;
    if (nodeId !== null) {
      strangers.delete(signer);
      lastSubmissionAt.set(nodeId, Math.max(timestamp, lastSubmissionAt.get(nodeId) ?? 0));
    } else if (!strangers.has(signer) && !this.thresholds.isAnySenderAllowed) {
      strangers.add(signer);
      this.raise(
        'UNKNOWN_SIGNER',
        null,
        `${signer} is submitting but signs for no ${this.words.node}, so it earns nothing.`,
      );
    }
  }

  /** Ends a block, and gives what was found in it. */
  endBlock(now: number, nodes: Iterable<WatchedNode>, ended: Iterable<Ended>): Finding[] {
    const { silentAfterSeconds, missedAfterSeconds } = this.thresholds;
    if (missedAfterSeconds !== null) this.#checkEpochs(now, missedAfterSeconds);
    const before = this.#findings.length;
    if (silentAfterSeconds !== null)
      for (const { id, burnedAt } of nodes)
        if (burnedAt === null) this.#checkSilence(id, now, silentAfterSeconds);
    for (const unbonding of ended) this.#reportEnd(unbonding);
    this.memory.now = now;
    if (this.#findings.length === 0) return [];
    // Nodes come in another order after a restart.
    const ofNodes = this.#findings
      .splice(before)
      .sort((a, b) => compareNodeIds(a.nodeId ?? 0, b.nodeId ?? 0));
    return this.#findings.splice(0).concat(ofNodes);
  }

  hasWorked(nodeId: NodeId): boolean {
    return this.memory.lastSubmissionAt.has(nodeId);
  }

  hasReported(unbondingId: number): boolean {
    return this.memory.unbonded.has(unbondingId);
  }

  #checkEpochs(now: number, missedAfterSeconds: number): void {
    const { releases } = this.memory;
    const { epoch, submission } = this.words;
    let [run, due] = [0, 0];
    for (const { epochId, timestamp, hasBatch } of releases) {
      if (timestamp + missedAfterSeconds > now) break;
      run = hasBatch ? 0 : run + 1;
      due++;
      if (run === MISSED_RUN && this.#hasJustPassed(timestamp + missedAfterSeconds, now)) {
        this.raise(
          'EPOCHS_MISSED',
          null,
          `${MISSED_RUN} ${plural(epoch)} in a row got no ${submission}, up to ${epoch} ${epochId}.`,
        );
      }
    }
    if (due > MISSED_RUN) releases.splice(0, due - MISSED_RUN);
  }

  #checkSilence(nodeId: NodeId, now: number, silentAfterSeconds: number): void {
    const lastAt = this.memory.lastSubmissionAt.get(nodeId);
    if (lastAt === undefined || !this.#hasJustPassed(lastAt + silentAfterSeconds, now)) return;
    this.raise(
      'NODE_SILENT',
      nodeId,
      `${capitalised(this.words.node)} ${nodeId} has submitted nothing for ${silentAfterSeconds / 60} minutes.`,
    );
  }

  #reportEnd({ id, nodeId }: Ended): void {
    this.memory.unbonded.add(id);
    const message = `${capitalised(this.words.node)} ${nodeId ?? ''} has finished unbonding.`;
    this.#findings.push({ kind: 'UNBONDING_ENDED', nodeId, message, unbondingId: id });
  }

  #hasJustPassed(time: number, now: number): boolean {
    return this.memory.now < time && time <= now;
  }

  /** Alerts are numbered in the order in which they are raised. */
  raise(kind: Finding['kind'], nodeId: NodeId | null, message: string): void {
    this.#findings.push({ kind, nodeId, message });
  }
}
