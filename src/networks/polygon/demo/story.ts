import { SECONDS_IN_DAY } from '../../../rules/calendar.js';
import type { BlockchainOptions } from '../../../simulator/blockchain.js';
import { ContractChain } from '../../../simulator/contract-chain.js';
import { Random } from '../../../simulator/random.js';
import { stepsBetween } from '../../../simulator/schedule.js';
import type { Story, StorySize } from '../../../simulator/story.js';
import { absenceAt } from './attendance.js';
import { QUIRKS, submitCheckpoint } from './checkpoint.js';
import { changeWithdrawalDelay } from './staking.js';
import { State } from './state.js';
import { joining, SCHEDULE, type Stage, TRAFFIC } from './steps.js';
import { type Truth, truthOf } from './truth.js';
import { VIEWS } from './views.js';

export const MAINNET_SIZE = { epochsPerDay: 92, nodes: 105 } satisfies StorySize;

const MAINNET_WITHDRAWAL_DELAY = 80;
const DAILY_REWARD = 280_000;
const BOR_BLOCKS_PER_DAY = 43_200;

/** Polygon's validators on a simulated Ethereum. Each checkpoint draws on a random stream of its own. */
export class PolygonStory implements Story {
  readonly chain: ContractChain;
  private readonly state: State;
  private readonly epochsPerDay: number;
  private readonly setting: Pick<Stage, 'seats' | 'baseDelay'>;

  constructor(options: StorySize & Partial<BlockchainOptions> = {}) {
    const {
      days = 5,
      epochsPerDay = MAINNET_SIZE.epochsPerDay,
      nodes = MAINNET_SIZE.nodes,
      seed = 1,
    } = options;
    const baseDelay = Math.ceil((MAINNET_WITHDRAWAL_DELAY * epochsPerDay) / MAINNET_SIZE.epochsPerDay);
    this.epochsPerDay = epochsPerDay;
    this.setting = { seats: nodes, baseDelay };
    this.chain = new ContractChain({ blockSeconds: 12, finalityDepth: 64, deployedAt: 1, ...options, seed });
    this.state = new State(this.chain);
    this.chain.answerWith(VIEWS, this.state);
    this.mineEpochs(days * epochsPerDay + Math.ceil(epochsPerDay / 4));
  }

  mineEpochs(count: number): void {
    for (let mined = 0; mined < count; mined++) this.mineEpoch();
  }

  mineTo(block: number): void {
    while (this.chain.tip < block) this.mineEpoch();
  }

  truth(block = this.chain.head): Truth {
    return this.chain.storage.at(block, () => truthOf(this.state));
  }

  /** Mines the staking transactions of one epoch, and the checkpoint that closes it. */
  private mineEpoch(): void {
    const { chain, state, epochsPerDay, setting } = this;
    const { seed, genesisTime, deployedAt } = chain.options;
    const epochSeconds = SECONDS_IN_DAY / epochsPerDay;
    chain.skip(Math.max(0, deployedAt - 1 - chain.tip));
    const tick = Math.floor((chain.time - genesisTime) / epochSeconds) + 1;
    const closesAt = Math.ceil(genesisTime + tick * epochSeconds);
    const random = new Random(seed, chain.branch, tick);
    const stage = { state, random, ...setting };

    if (state.validators.size === 0) {
      changeWithdrawalDelay(state, setting.baseDelay);
      for (let seat = 0; seat < setting.seats; seat++) joining(stage);
      chain.seal();
    }
    const steps = [
      ...stepsBetween(SCHEDULE, (tick - 1) / epochsPerDay, tick / epochsPerDay),
      ...Array.from({ length: random.between(0, 3) }, () => random.pick(TRAFFIC)),
    ];
    // The last step sometimes shares its block with the checkpoint, so that the order of logs matters.
    const sharing = random.chance(0.2) ? steps.pop() : undefined;
    for (const step of steps) {
      chain.waitUntil(chain.time + Math.floor((random.fraction() * (closesAt - chain.time)) / 2));
      step?.(stage);
      chain.seal();
    }

    chain.waitUntil(closesAt + Math.floor((random.fraction() * epochSeconds) / 4));
    sharing?.(stage);
    const share = (0.8 + 0.4 * random.fraction()) / epochsPerDay;
    const tokens = Math.ceil(DAILY_REWARD * share);
    submitCheckpoint(
      state,
      {
        reward: random.tokens(tokens, tokens),
        span: 256 * Math.ceil((BOR_BLOCKS_PER_DAY * share) / 256),
        // The first checkpoints go through every quirk, so that even a short chain has them all.
        quirk: QUIRKS[tick <= 3 * QUIRKS.length ? tick / 3 - 1 : random.between(0, 200)],
        isAbsent: absenceAt(seed, tick, epochsPerDay, setting.seats, random),
      },
      random,
    );
    chain.seal();
  }
}
