import { bn254 } from '@noble/curves/bn254.js';
import { concat, toBeHex } from 'ethers/utils';
import { DEFAULT_ENCODING } from '../../../../mappings/symbiotic/rules/encodings.js';
import { extraData } from '../../../../mappings/symbiotic/rules/extra-data.js';
import { deriveSet } from '../../../../mappings/symbiotic/rules/set.js';
import type { Capture, Operator } from '../../../../mappings/symbiotic/rules/types.js';
import type { BlockchainOptions } from '../../../simulator/blockchain.js';
import { DEMO_CHAIN_ID } from '../../../simulator/chain-id.js';
import { ContractChain } from '../../../simulator/contract-chain.js';
import { Random } from '../../../simulator/random.js';
import type { Story, StorySize } from '../../../simulator/story.js';
import { ADDRESSES, CONFIG, Relay } from './contracts.js';

export const EPOCHS_PER_DAY = 12;

const VAULT = `0x${'d5'.repeat(20)}`;
/** In each cycle, one epoch gets no commit, so that the next needs a genesis, and one gets a wrong root. */
const CYCLE = { epochs: 25, skipped: 7, wrong: 16 };

function newKeys(random: Random): Operator['keys'] {
  const { x, y } = bn254.G1.Point.BASE.multiplyUnsafe(BigInt(random.word()) + 1n).toAffine();
  return [{ tag: CONFIG.requiredHeaderKeyTag, payload: concat([toBeHex(x, 32), toBeHex(y, 32)]) }];
}

/** Some stakes fall under the minimum, and some above the cap. */
function newStake(random: Random): Pick<Operator, 'isStaked' | 'vaults'> {
  const vault = { chainId: BigInt(DEMO_CHAIN_ID), address: VAULT, votingPower: random.tokens(20, 1000) };
  return { isStaked: true, vaults: [vault] };
}

const CHANGES: readonly ((random: Random) => Partial<Operator>)[] = [
  newStake,
  newStake,
  newStake,
  (random) => ({ keys: newKeys(random) }),
  () => ({ isStaked: false, vaults: [] }),
];

/** A relay network on one simulated chain. Each epoch draws on a random stream of its own. */
export class SymbioticStory implements Story {
  readonly chain: ContractChain;
  readonly relay: Relay;
  private readonly nodes: number;

  constructor(options: StorySize & Partial<BlockchainOptions> = {}) {
    const { days = 5, epochsPerDay = EPOCHS_PER_DAY, nodes = 8, seed = 1 } = options;
    this.nodes = nodes;
    this.chain = new ContractChain({ blockSeconds: 12, finalityDepth: 64, deployedAt: 1, ...options, seed });
    this.relay = new Relay(this.chain, Math.ceil(86_400 / epochsPerDay));
    this.mineEpochs(days * epochsPerDay + Math.ceil(epochsPerDay / 4));
  }

  mineEpochs(count: number): void {
    for (let mined = 0; mined < count; mined++) this.mineEpoch();
  }

  mineTo(block: number): void {
    while (this.chain.tip < block) this.mineEpoch();
  }

  /** Changes an operator, starts the next epoch, and commits its header. */
  private mineEpoch(): void {
    const { chain, relay } = this;
    const epoch = relay.captures.size;
    const random = new Random(chain.options.seed, chain.branch, epoch);
    chain.skip(Math.max(0, chain.options.deployedAt - 1 - chain.tip));
    if (chain.next.time < relay.startOf(epoch)) this.changeOperators(random);

    chain.waitUntil(relay.startOf(epoch));
    const operators = relay.operators.values();
    const capture = {
      epoch: BigInt(epoch),
      timestamp: BigInt(relay.startOf(epoch)),
      config: CONFIG,
      operators,
    };
    relay.captures.set(epoch, capture);
    chain.seal();

    chain.waitUntil(chain.time + Math.floor((random.fraction() * relay.epochSeconds) / 4));
    if (epoch % CYCLE.epochs !== CYCLE.skipped) this.commit(capture, random);
    chain.seal();
  }

  private changeOperators(random: Random): void {
    const { operators } = this.relay;
    const operator = operators.sample(random);
    if (operator) operators.update(operator.address, random.pick(CHANGES)?.(random) ?? {});
    while (operators.size < this.nodes) {
      const address = random.address();
      operators.set(address, { address, keys: newKeys(random), ...newStake(random) });
    }
    this.chain.seal();
  }

  private commit(capture: Capture, random: Random): void {
    const { chain, relay } = this;
    const epoch = Number(capture.epoch);
    const { members, header: honest } = deriveSet(capture, DEFAULT_ENCODING);
    const header =
      epoch % CYCLE.epochs === CYCLE.wrong ? { ...honest, validatorsSszMRoot: random.hex(32) } : honest;
    const extra = extraData(members, CONFIG.requiredKeyTags, CONFIG.verificationType) ?? [];
    const entries = extra.flatMap(({ key, value }) => (value === null ? [] : [[key, value]]));
    const event = relay.lastCommitted === capture.epoch - 1n ? 'CommitValSetHeader' : 'SetGenesis';
    const sender = members.find(({ isCommitter }) => isCommitter)?.operator ?? random.address();
    chain.begin({ sender, to: ADDRESSES.settlement });
    relay.settlement(event, Object.values<bigint | string>({ ...header }), entries);
    relay.commits.set(epoch, { header, extraData: extra });
  }
}
