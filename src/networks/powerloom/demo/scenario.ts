import { id } from 'ethers/hash';
import type { Action } from './actions.js';
import { Calendar } from './calendar.js';
import { type ChainOptions, SimulatedChain } from './chain.js';
import { ADDRESSES } from './deployment.js';
import { planEpoch, type Planned, quirkAt } from './epoch-plan.js';
import { word } from '../../../simulator/event-encoder.js';
import { Random } from '../../../simulator/random.js';
import { stepsBetween } from '../../../simulator/schedule.js';
import type { Story } from '../../../simulator/story.js';
import type { Registry } from './registry.js';
import { founding, SCHEDULE, type Stage } from './story.js';

export interface ScenarioOptions extends Partial<ChainOptions> {
  /** How many closed days to mine at once. Part of the next day follows them. */
  readonly days?: number;
  readonly epochsPerDay?: number;
  /** 12, or more where a day would otherwise last less than an hour. */
  readonly epochSeconds?: number;
  /** How many nodes there are at first. */
  readonly nodes?: number;
  /** Empty blocks before the contracts exist, and before each epoch. */
  readonly leadingBlocks?: number;
  readonly emptyBlocks?: number;
}

/** About 100,000 blocks and 28,000 logs a day. */
export const MAINNET_DENSITY = {
  epochsPerDay: 7200,
  nodes: 10,
  leadingBlocks: 3_500_000,
  emptyBlocks: 10,
  calldataBytes: 1500,
  finalityDepth: 2000,
} satisfies ScenarioOptions;

/** A sender that no node has. */
export const STRANGER = `0x${'0c'.repeat(20)}`;

const DAY_COPY_TOPIC = id('DayStartedEvent(address,uint256,uint256)');

/**
 * Seeded life on a simulated chain. It advances an epoch at a time, and each epoch draws on a random stream
 * of its own, so the chain is the same however it is advanced. After a rewind it goes on along another branch.
 */
export class Scenario implements Story {
  readonly chain: SimulatedChain;
  private readonly size: Required<Omit<ScenarioOptions, keyof ChainOptions>>;
  private readonly calendar: Calendar;
  private position = { day: 1, epochsToday: 0, epoch: 0 };
  private planned: Planned[] = [];
  private registry: Registry;
  /** The chain as this left it, to notice that someone else has mined on it or rewound it. */
  private left = { tip: -1, branch: 0 };

  constructor(options: ScenarioOptions = {}) {
    const { days = 5, epochsPerDay = 20, nodes = 4, leadingBlocks = 0, emptyBlocks = 0 } = options;
    const { epochSeconds = Math.max(12, Math.ceil(3600 / epochsPerDay)) } = options;
    this.size = { days, epochsPerDay, epochSeconds, nodes, leadingBlocks, emptyBlocks };
    const cooldown = BigInt(2 * epochsPerDay * epochSeconds);
    this.chain = new SimulatedChain({ cooldown, deployedAt: leadingBlocks, ...options });
    this.calendar = new Calendar(this.chain.options.seed, epochsPerDay, epochSeconds);
    this.registry = this.chain.registryAt(0);

    this.chain.skip(leadingBlocks);
    this.mineDays(days);
    this.mineEpochs(Math.ceil(epochsPerDay / 4));
  }

  /** The open day. */
  get day(): number {
    this.catchUp();
    return this.position.day;
  }

  /** Mines until that many more days have started. */
  mineDays(count: number): void {
    const goal = this.day + count;
    while (this.day < goal) this.mineEpoch();
  }

  mineEpochs(count: number): void {
    for (let mined = 0; mined < count; mined++) this.mineEpoch();
  }

  /** Mines until the chain has this block. */
  mineTo(block: number): void {
    while (this.chain.tip < block) this.mineEpoch();
  }

  /** Mines the blocks from one epoch's release to just before the next one's. */
  private mineEpoch(): void {
    this.catchUp();
    const { chain, calendar, position } = this;
    const { epochSeconds, epochsPerDay, nodes, emptyBlocks } = this.size;
    const tick = Math.floor((chain.time - chain.options.genesisTime) / epochSeconds) + 1;
    const releasedAt = chain.options.genesisTime + tick * epochSeconds;
    const random = new Random(chain.options.seed, chain.branch, tick, 0);

    chain.skip(emptyBlocks);
    while (this.registry.nodes.size < nodes) this.perform(founding, random, releasedAt);
    for (const step of stepsBetween(SCHEDULE, (tick - 1) / epochsPerDay, tick / epochsPerDay)) {
      this.perform(step, random, releasedAt);
    }
    if (position.epochsToday >= calendar.day(position.day).epochs) this.startDay(releasedAt);

    const today = calendar.day(position.day);
    const quirk = calendar.isOutage(tick) ? 'missed' : quirkAt(tick, random);
    position.epoch += quirk === 'idGap' ? random.between(2, 40) : 1;
    position.epochsToday++;
    const silent = calendar.silentNode(tick);
    const blocks = planEpoch(
      {
        id: position.epoch,
        releasedAt,
        quirk,
        validatorCount: this.registry.activeNodes.length,
        // The last batch of a day is held back until the next has come.
        load: position.epochsToday === today.epochs ? epochSeconds : today.load,
        seconds: epochSeconds,
        senders: [quirk === 'stranger' ? STRANGER : this.sender(random, silent), this.sender(random, silent)],
      },
      random,
    );

    this.planned = [...this.planned, ...blocks].sort((a, b) => a.time - b.time);
    const due = this.planned.filter(({ time }) => time < releasedAt + epochSeconds).length;
    for (const { time, actions } of this.planned.splice(0, due)) this.mineAt(time, actions);
    this.left = { tip: chain.tip, branch: chain.branch };
  }

  /** On even days, what is still due lands in the day's first block, before the event that starts it. */
  private startDay(time: number): void {
    const day = ++this.position.day;
    this.position.epochsToday = 0;
    const early = day % 2 === 0 ? this.planned.splice(0).flatMap(({ actions }) => actions) : [];
    const copy: Action = {
      kind: 'raw',
      address: ADDRESSES.protocolState,
      topics: [DAY_COPY_TOPIC, `0x${word(ADDRESSES.dataMarket)}`],
      data: `0x${word(day)}${word(time)}`,
      sameTransaction: true,
    };
    this.mineAt(time, [...early, { kind: 'startDay', day }, copy]);
  }

  /** A key of an active node. A node's share of the work follows from its id, and is one to three parts. */
  private sender(random: Random, silentNode: number | undefined): string {
    const willing = this.registry.activeNodes.filter(({ id }) => id !== silentNode);
    let node = random.pick(willing);
    while (node && random.between(0, 2) < (node.id - 1) % 3) node = random.pick(willing);
    return random.pick(this.keysOf(node?.id)) ?? STRANGER;
  }

  private keysOf(node: number | undefined): string[] {
    const keys: string[] = [];
    for (const [signer, holder] of this.registry.nodeOfSigner) if (holder === node) keys.push(signer);
    return keys;
  }

  private perform(step: (stage: Stage) => Action[], random: Random, time: number): void {
    const actions = step({
      registry: this.registry,
      random,
      time,
      baseCooldown: this.chain.options.cooldown,
    });
    this.mineAt(time, actions);
    this.registry = this.chain.registryAt(this.chain.tip);
  }

  private mineAt(time: number, actions: readonly Action[]): void {
    this.chain.mine(actions, { seconds: Math.max(0, time - this.chain.time) });
  }

  /** Reads its position back from a chain that was changed behind its back. A rewind loses what was still due. */
  private catchUp(): void {
    const { chain } = this;
    if (chain.tip === this.left.tip && chain.branch === this.left.branch) return;
    if (chain.branch !== this.left.branch) this.planned = [];
    this.left = { tip: chain.tip, branch: chain.branch };
    this.registry = chain.registryAt(chain.tip);
    this.position = positionOf(chain);
  }
}

function positionOf(chain: SimulatedChain): { day: number; epochsToday: number; epoch: number } {
  let day: number | undefined;
  let epoch: number | undefined;
  let epochsToday = 0;
  for (const { actions } of chain.ledger.newestFirst()) {
    for (const action of actions.toReversed()) {
      if (action.kind === 'startDay') day ??= action.day;
      if (action.kind !== 'release') continue;
      epoch ??= action.epoch;
      if (day === undefined) epochsToday++;
    }
    if (day !== undefined && epoch !== undefined) break;
  }
  return { day: day ?? 1, epochsToday, epoch: epoch ?? 0 };
}
