import { type BlockchainOptions, L1_BLOCK_SECONDS } from '../../../simulator/blockchain.js';
import { ContractChain } from '../../../simulator/contract-chain.js';
import { Random } from '../../../simulator/random.js';
import { stepsBetween } from '../../../simulator/schedule.js';
import type { Story, StorySize } from '../../../simulator/story.js';
import { callReward, initializeRound } from './orchestrating.js';
import { ROUND_LENGTH, State } from './state.js';
import { founding, SCHEDULE, type Step, TRAFFIC } from './steps.js';
import { type Truth, truthOf } from './truth.js';
import { VIEWS } from './views.js';

/** The story advances by slots, so that a round can be seen while it is open. */
export const SLOTS_PER_ROUND = 48;

/** In this round the orchestrators register. They are first due in the next. */
const FIRST_ROUND = 4000;
const SLOT_SECONDS = (ROUND_LENGTH * L1_BLOCK_SECONDS) / SLOTS_PER_ROUND;

/** The slot in which a round is initialised. One in five is hours late, and one in thirteen never is. */
function openingSlot(round: number): number {
  const age = round - FIRST_ROUND;
  return age % 13 === 4 ? Infinity : age % 5 === 3 ? 9 : 0;
}

/** The slot in which an orchestrator calls reward. One in eight is unreliable, and the others seldom forget. */
function rewardSlot(seed: number, round: number, address: string): number {
  const key = Number(address.slice(0, 10));
  const random = new Random(seed, round, key);
  return random.chance(key % 8 === 0 ? 0.3 : 0.03)
    ? Infinity
    : Math.floor(random.fraction() ** 3 * (SLOTS_PER_ROUND - 2));
}

/** Livepeer's orchestrators on a simulated Arbitrum. Its days and its epochs are both rounds. */
export class LivepeerStory implements Story {
  readonly chain: ContractChain;
  private readonly state: State;

  constructor(options: Omit<StorySize, 'epochsPerDay'> & Partial<BlockchainOptions> = {}) {
    const { days = 10, nodes = 100, seed = 1 } = options;
    const l1GenesisBlock = FIRST_ROUND * ROUND_LENGTH;
    this.chain = new ContractChain({
      blockSeconds: 0.25,
      finalityDepth: 4000,
      deployedAt: 1,
      ...options,
      seed,
      l1GenesisBlock,
    });
    this.state = new State(this.chain, nodes);
    this.chain.answerWith(VIEWS, this.state);
    this.mineSlots((days + 0.25) * SLOTS_PER_ROUND);
  }

  mineEpochs(count: number): void {
    this.mineSlots(count * SLOTS_PER_ROUND);
  }

  mineSlots(count: number): void {
    for (let mined = 0; mined < count; mined++) this.mineSlot();
  }

  mineTo(block: number): void {
    while (this.chain.tip < block) this.mineSlot();
  }

  truth(block = this.chain.head): Truth {
    return this.chain.storage.at(block, () => truthOf(this.state));
  }

  private mineSlot(): void {
    const { chain, state } = this;
    const { seed, genesisTime, deployedAt } = chain.options;
    chain.skip(Math.max(0, deployedAt - 1 - chain.tip));
    const tick = Math.floor((chain.now - genesisTime) / SLOT_SECONDS);
    const endsAt = Math.ceil(genesisTime + (tick + 1) * SLOT_SECONDS);
    const random = new Random(seed, chain.branch, tick);

    const steps = this.stepsAt(tick, random);
    for (const [index, step] of steps.entries()) {
      step(state, random);
      // Steps share a block where they would otherwise run past the end of the slot.
      if (index < steps.length - 1 && chain.now + 2 * chain.options.blockSeconds + 1 >= endsAt) continue;
      chain.seal();
      const spare = endsAt - chain.now - 2 * chain.options.blockSeconds - 1;
      chain.waitUntil(chain.now + Math.floor((random.fraction() * spare) / (steps.length - index)));
    }
    chain.waitUntil(endsAt);
  }

  private stepsAt(tick: number, random: Random): Step[] {
    const { state } = this;
    const { round, seats } = state;
    const slot = tick % SLOTS_PER_ROUND;
    const open = state.rounds.get(round);
    if (open === undefined) return slot >= openingSlot(round) ? [initializeRound] : [];
    if (state.orchestrators.size < seats)
      return Array.from({ length: seats - state.orchestrators.size }, () => founding);

    const calling =
      (address: string): Step =>
      () => {
        const account = state.account(address);
        if (state.isActive(account) && account.lastRewardRound < round) callReward(state, account, open);
      };
    const callers = [...open.activeSet.keys()].filter(
      (address) =>
        state.account(address).lastRewardRound < round &&
        rewardSlot(this.chain.options.seed, round, address) <= slot,
    );
    const traffic = TRAFFIC.flatMap(({ rate, step }) => {
      const count = Math.floor((rate * seats) / 100 / SLOTS_PER_ROUND + random.fraction());
      return Array.from({ length: count }, () => step);
    });
    return [
      ...traffic,
      ...callers.map(calling),
      ...stepsBetween(SCHEDULE, tick / SLOTS_PER_ROUND, (tick + 1) / SLOTS_PER_ROUND),
    ];
  }
}
