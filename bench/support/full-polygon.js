// Builds an index of Polygon at any size with no chain and no signatures. It goes through the store, the reward rule
// and the commits that indexing does, so the tables are what indexing would leave.
import { createHash } from 'node:crypto';
import { polygon } from '../../dist/mappings/polygon/network.js';
import { splitReward } from '../../dist/mappings/polygon/reward-split.js';
import { ViewReader } from '../../dist/src/chain/views.js';
import { MemoryStore } from '../../dist/src/indexer/state/memory-store.js';
import { Deployment } from '../../dist/src/model/deployment.js';
import { Database } from '../../dist/src/postgres/database.js';
import { migrate } from '../../dist/src/postgres/migrate.js';
import { takeNetwork } from '../../dist/src/store/network.js';
import { describeNetwork } from '../../dist/src/sdk/network.js';
import { Random } from '../../dist/src/simulator/random.js';
import { PendingChanges } from '../../dist/src/store/commit.js';
import { readMappingState } from '../../dist/src/store/mapping-state.js';
import { headView } from '../../dist/src/store/view.js';

const [VALIDATORS, SECONDS, BLOCKS, POL] = [105, 940, 78, 10n ** 18n];
const GENESIS = Date.UTC(2023, 0, 1) / 1000;
const CHECKPOINTS_IN_COMMIT = 500;

const hashOf = (text) => `0x${createHash('sha256').update(String(text)).digest('hex')}`;
const addressOf = (text) => hashOf(text).slice(0, 42);

function join({ nodes, signers }, id, random) {
  const key = addressOf(`key ${id}`);
  const stake = BigInt(random.between(1e4, 1e6)) * POL + BigInt(random.word());
  const fields = {
    owner: addressOf(`owner ${id}`),
    validatorAddress: key,
    commissionBps: 100 * random.between(0, 10),
  };
  nodes.add(id, {
    ...fields,
    stake,
    delegatedStake: stake * BigInt(random.between(1, 60)),
    activationEpoch: 1n,
  });
  signers.set(key, { nodeId: id, isAuthorized: true });
}

/** One validator in fifty misses it. */
function checkpoint(store, number, due, random) {
  const reward = 25_000n * POL + BigInt(random.word());
  store.unbondings.reachEpoch(number + 1);
  const counted = due.filter(() => random.between(1, 50) > 1);
  const epoch = store.epochs.open(number, {
    ...{ headerBlockId: BigInt(number * 10_000), root: hashOf(`root ${number}`), reward },
    ...{ sourceBegin: BigInt(number * 512), sourceEnd: BigInt(number * 512 + 511) },
    ...{ proposerAddress: counted[0].validatorAddress, proposer: counted[0].id },
  });
  epoch.assign(due.map(({ id }) => id));
  for (const { id } of counted) epoch.submit(id);
  epoch.close();
  for (const [id, earned] of splitReward(reward, 10n, counted[0], counted)) store.rewards.add(id, earned);
}

/** A delegation, a claim of rewards, a withdrawal, and the claim of the withdrawal of 100 checkpoints ago. */
function staking({ nodes, payouts, unbondings }, number, due, random) {
  const [node, holder] = [random.pick(due).id, addressOf(`delegator ${number % 20_000}`)];
  const amount = BigInt(random.between(1, 1000)) * POL;
  nodes.addDelegatedStake(random.pick(due).id, 2n * amount);
  payouts.add({ kind: 'DELEGATOR_REWARD_CLAIM', node, recipient: holder, amount: amount / 97n });
  nodes.addDelegatedStake(node, -amount);
  unbondings.start(String(number), {
    node,
    holder,
    amount,
    fromEpoch: BigInt(number),
    endsAtEpoch: BigInt(number + 80),
  });
  const old = unbondings.get(String(number - 100));
  if (!old) return;
  unbondings.claim(old.key);
  payouts.add({
    kind: 'DELEGATOR_STAKE_RETURN',
    node: old.nodeId,
    recipient: old.holder,
    amount: old.amount,
  });
}

export async function buildPolygon(url, checkpoints) {
  const opened = await Database.open({ url, schema: 'loomdex' });
  await migrate(opened);
  const database = await takeNetwork(opened, describeNetwork(polygon));
  const { model } = database;
  const deployment = {
    ...{ chainId: 1, contracts: {}, mainContract: addressOf('root chain'), details: {}, isSimulated: true },
    ...{ fromBlock: 1, fromTime: null, firstBlock: 1, startsFromViews: false },
  };
  await database.write(({ manager }) => manager.insert(Deployment, deployment));
  const state = await database.read(async (session) => readMappingState(session, await headView(session)));
  const store = new MemoryStore(
    { network: polygon, model, deployment, routes: {} },
    state,
    new ViewReader(null, {}),
  );
  const { journal, days, nodes } = store;
  const random = new Random(1);

  function inBlock(number, timestamp, handle) {
    Object.assign(journal.block, { number, timestamp, hash: hashOf(number) });
    journal.parentHash = hashOf(number - 1);
    if (days.nextMidnight <= timestamp) days.passMidnight(days.nextMidnight);
    journal.log = { logIndex: 0, transactionHash: hashOf(`transaction ${number}`) };
    days.openFirst();
    handle();
    store.endBlock(1);
  }

  inBlock(1, GENESIS, () => Array.from({ length: VALIDATORS }, (_, place) => join(store, place + 1, random)));
  let [from, writing] = [1, undefined];
  for (let number = 1; number <= checkpoints; number++) {
    const [block, time] = [number * BLOCKS, GENESIS + number * SECONDS];
    const due = nodes.all().filter(({ status }) => status === 'ACTIVE');
    inBlock(block, time, () => checkpoint(store, number, due, random));
    inBlock(block + 1, time + 12, () => {
      staking(store, number, due, random);
      // As many validators have come and gone as are active.
      if (number % Math.ceil(checkpoints / VALIDATORS) !== 0) return;
      nodes.update(random.pick(due).id, { status: 'WITHDRAWN', stake: 0n });
      join(store, nodes.all().length + 1, random);
    });
    if (number % CHECKPOINTS_IN_COMMIT !== 0 && number !== checkpoints) continue;
    const [changes, first, to] = [
      new PendingChanges(model),
      from,
      { ...journal.block, parentHash: journal.parentHash },
    ];
    changes.add(journal.take());
    await writing;
    writing = database.write((session) => changes.write(session, first, to));
    from = to.number + 1;
  }
  await writing;
  await database.close();
}
