import { type Action, COOLDOWN, NODE_PRICE } from './actions.js';
import { TOKEN } from './deployment.js';
import type { Random } from '../../../simulator/random.js';
import type { Schedule } from '../../../simulator/schedule.js';
import type { Node, Registry } from './registry.js';

/** What a step of the story may look at. Steps read the registry and keep nothing, so they fit any branch. */
export interface Stage {
  readonly registry: Registry;
  readonly random: Random;
  readonly time: number;
  /** The cooldown with which the chain began. */
  readonly baseCooldown: bigint;
}

type Step = (stage: Stage) => Action[];

/** Nodes 1 to this one never leave, so there is always someone to submit. */
export const FOUNDERS = 2;

function joining({ registry, random }: Stage, { owner = random.address(), keyless = false } = {}): Action[] {
  const node = registry.nodes.size + 1;
  const validator = random.address();
  return [
    { kind: 'mint', node, owner },
    { kind: 'setValidator', node, validator },
    keyless
      ? { kind: 'placeSigner', node, signer: validator }
      : { kind: 'addSigner', node, signer: random.address() },
  ];
}

/** Node 1 has a second key, node 2's validator address signs with no event, and node 3 has node 1's owner. */
export function founding(stage: Stage): Action[] {
  const { registry, random } = stage;
  const node = registry.nodes.size + 1;
  const actions = joining(stage, {
    owner: node === 3 ? registry.nodes.get(1)?.owner : undefined,
    keyless: node === 2,
  });
  return node === 1 ? [...actions, { kind: 'addSigner', node, signer: random.address() }] : actions;
}

/** Gives a node a new key in place of its oldest, which goes on to `heir` if there is one. */
function rekeying(node: Node | undefined, random: Random, heir?: Node): Action[] {
  const [old] = node?.signers ?? [];
  if (node === undefined || old === undefined) return [];
  const actions: Action[] = [
    { kind: 'addSigner', node: node.id, signer: random.address() },
    { kind: 'removeSigner', node: node.id, signer: old },
  ];
  return heir ? [...actions, { kind: 'addSigner', node: heir.id, signer: old }] : actions;
}

const keyed = ({ activeNodes }: Registry): Node[] => activeNodes.filter(({ signers }) => signers.size > 0);

const changeKey: Step = ({ registry, random }) => rekeying(random.pick(keyed(registry)), random);

const moveKey: Step = ({ registry, random }) => {
  const node = random.pick(keyed(registry));
  return rekeying(node, random, random.pick(registry.activeNodes.filter((other) => other !== node)));
};

const mintOnly: Step = (stage) => joining(stage).slice(0, 1);

const leave: Step = ({ registry, random }) => {
  const node = random.pick(registry.activeNodes.filter(({ id }) => id > FOUNDERS));
  if (node === undefined) return [];
  const removals = [...node.signers].map((signer): Action => ({
    kind: 'removeSigner',
    node: node.id,
    signer,
  }));
  return [...removals, { kind: 'burn', node: node.id, owner: node.owner }];
};

/** Only the latest to finish unbonding claims, so that some stakes lie unclaimed. */
const claimStake: Step = ({ registry, time }) => {
  const [node] = [...registry.nodes.values()]
    .filter(
      ({ burnedOn, claimed }) => burnedOn > 0 && !claimed && burnedOn + Number(registry.cooldown) <= time,
    )
    .sort((a, b) => b.burnedOn - a.burnedOn);
  return node ? [{ kind: 'claim', node: node.id, owner: node.owner, amount: node.stake }] : [];
};

const claimRewards: Step = ({ random }) => [
  {
    kind: 'claimRewards',
    user: random.address(),
    amount: BigInt(random.between(50, 5000)) * TOKEN + BigInt(random.word()),
  },
];

const raisePrice: Step = ({ registry }) => [
  { kind: 'configure', name: NODE_PRICE, value: registry.nodePrice + 5000n * TOKEN },
];

const changeCooldown: Step = ({ registry, baseCooldown }) => [
  {
    kind: 'configure',
    name: COOLDOWN,
    value: registry.cooldown > baseCooldown ? baseCooldown : (baseCooldown * 3n) / 2n,
  },
];

/** Every step falls in the first five days, and as many nodes leave as join. */
export const SCHEDULE: Schedule<Step> = [
  { first: 0.4, every: 6, step: joining },
  { first: 0.7, every: 3, step: changeKey },
  { first: 0.9, every: 6, step: leave },
  { first: 1.3, every: 11, step: raisePrice },
  { first: 1.9, every: 7, step: changeCooldown },
  { first: 2.2, every: 8, step: moveKey },
  { first: 2.5, every: 2, step: claimRewards },
  { first: 2.9, every: 18, step: joining },
  { first: 3.4, every: 40, step: mintOnly },
  { first: 4.1, every: 6, step: claimStake },
  { first: 4.3, every: 18, step: leave },
];
