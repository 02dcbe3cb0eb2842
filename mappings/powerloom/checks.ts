import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { valueOf, type Views } from '../../src/sdk/index.js';
import { check } from './schema.js';

/** ProtocolState's views of the contracts that it can replace with no event. */
const REPLACEABLE = [
  { title: 'registry', name: 'validatorState', view: 'validatorState' },
  { title: 'assigner', name: 'assigner', view: 'validatorPriorityAssigner' },
] as const;

/** The contract takes an epoch's batch only in the validators' turns, which are over well before this. */
const TURNS_SECONDS = 600;

const contracts = check(
  'contracts',
  async ({ views, addresses }, { compare }) => {
    for (const { title, name, view } of REPLACEABLE)
      compare(`The ${title}`, addresses[name], await views.attempt(ProtocolState, view));
    compare(
      "The market's ProtocolState",
      addresses.protocolState,
      await views.attempt(DataMarket, 'protocolState'),
    );
  },
  { canRepair: false },
);

/** An index that was begun after a replacement has read the new contract for the days of the old one. */
const earlierContracts = check(
  'earlier contracts',
  async ({ views, addresses, nodes, block }, { compare, fail, history }) => {
    const first = await history.epoch('first');
    if (first?.openedBlock == null) return;
    const fromBlock = first.openedBlock;
    for (const { title, name, view } of REPLACEABLE) {
      const namedAt = (number: number): Promise<string | undefined> =>
        views.at(number).attempt(ProtocolState, view).then(valueOf);
      const then = await views.at(fromBlock).attempt(ProtocolState, view);
      let [old, replaced] = [fromBlock, block.number];
      while (then.kind === 'value' && then.value !== addresses[name] && replaced - old > 1) {
        const middle = Math.floor((old + replaced) / 2);
        if ((await namedAt(middle)) === addresses[name]) replaced = middle;
        else old = middle;
      }
      compare(`The ${title} of the first epoch`, addresses[name], then, { fromBlock, toBlock: old });
      // With no archive, only a registry that is younger than the work gives itself away.
      const isYounger =
        nodes.all().length > 0 &&
        nodes.all().every(({ mintedAt }) => (mintedAt ?? 0) > (first.openedAt ?? 0));
      if (then.kind === 'pruned' && name === 'validatorState' && first.workBlock !== null && isYounger)
        fail(
          'The first epoch has a batch and is older than every node, so another registry was in use then',
          { fromBlock },
        );
    }
  },
  { canRepair: false },
);

/** The counter can be set by hand, with no event. The next day's start shows it, even if the counter catches up. */
const days = check('days', async ({ views }, { compare, fail, history }) => {
  let open = { day: 1, block: 1 };
  let setBackTo: number | undefined;
  for (const start of await history.dayStarts()) {
    if (start.day < open.day) setBackTo ??= start.day;
    if (start.day <= open.day) continue;
    const place = { fromBlock: open.block, toBlock: start.block - 1 };
    if (setBackTo !== undefined) fail(`Day ${setBackTo} started again during day ${open.day}`, place);
    else if (start.day > open.day + 1) fail(`Day ${start.day} follows day ${open.day}`, place);
    [open, setBackTo] = [start, undefined];
  }
  const place = { fromBlock: open.block };
  if (setBackTo !== undefined) fail(`Day ${setBackTo} started again during day ${open.day}`, place);
  else compare('The day', open.day, await views.attempt(DataMarket, 'dayCounter'), place);
});

const lastEpoch = check('last epoch', async ({ views }, { compare, history }) => {
  const current = await views.read(DataMarket, 'currentEpoch');
  if (await history.epoch(current.epochId)) return;
  const { timestamp } = await views.read(DataMarket, 'epochInfo', current.epochId);
  if (timestamp <= history.startedAt) return;
  const last = await history.epoch('last');
  compare('The last epoch', last?.number ?? 'none', current.epochId, { fromBlock: last?.openedBlock ?? 1 });
});

const EPOCH_VIEWS = ['epochInfo', 'getEpochIdToBatchCids', 'epochIdToBatchSubmissionsCompleted'] as const;

/** Ids have gaps of their own, so a wide one is only sampled: its ends, since a loss borders on what was kept, and between. */
function samplesBetween(low: bigint, high: bigint): Set<bigint> {
  return new Set([low + 1n, (low + high) / 2n, high - 1n].filter((id) => id > low && id < high));
}

/** The market keeps every epoch's release, batches and completion. It is asked about those that the index lacks. */
const epochs = check('epochs', async (store, { compare, history }) => {
  const first = await history.epoch('first');
  if (!first) return;
  // A market that lacks one of these views would otherwise be asked for it again at every gap.
  const probes = await Promise.all(
    EPOCH_VIEWS.map((view) => store.views.attempt(DataMarket, view, first.number)),
  );
  const missing = EPOCH_VIEWS.find((_, place) => probes[place]?.kind === 'none');
  if (missing) {
    compare(missing, null, undefined);
    return;
  }

  async function expectNoRelease(views: Views, id: bigint): Promise<void> {
    const time = valueOf(await views.attempt(DataMarket, 'epochInfo', id))?.timestamp;
    const isReleased = time === undefined ? undefined : time > history.startedAt;
    compare(`Whether epoch ${id} was released`, false, isReleased, { fromTime: time, toTime: time });
  }

  await history.eachEpoch(({ number, openedAt, openedBlock, workBlock, completedBlock }, previous, views) => {
    const absent =
      previous?.number === number - 1n ? [] : [...samplesBetween(previous?.number ?? 0n, number)];
    if (openedAt === null) absent.push(number);
    const asked = absent.map((id) => expectNoRelease(views, id));
    const place = { fromBlock: openedBlock, toTime: (openedAt ?? 0) + TURNS_SECONDS };
    if (openedAt !== null && workBlock === null) {
      const cids = views.attempt(DataMarket, 'getEpochIdToBatchCids', number).then(valueOf);
      asked.push(
        cids.then((all) => compare(`The number of batches of epoch ${number}`, 0, all?.length, place)),
      );
    }
    if (openedAt !== null && completedBlock === null) {
      const isComplete = views.attempt(DataMarket, 'epochIdToBatchSubmissionsCompleted', number);
      asked.push(
        isComplete.then((reading) => compare(`Whether epoch ${number} is complete`, false, reading, place)),
      );
    }
    return asked.length > 0 ? Promise.all(asked).then(() => undefined) : undefined;
  });
});

const registry = check('registry', async ({ nodes, signers, entities, views }, { compare }) => {
  const cooldown = entities.UnbondingPeriod.all().at(-1)?.seconds;
  if (cooldown !== undefined)
    compare('The cooldown', cooldown, await views.attempt(ValidatorState, 'validatorTokenClaimCooldown'));

  const price = entities.NodePrice.all().at(-1)?.amount;
  if (price !== undefined)
    compare('The price of a node', price, await views.attempt(ValidatorState, 'nodePrice'));

  const active = nodes.all().flatMap(({ id, status }) => (status === 'ACTIVE' ? id : []));
  const reported = valueOf(await views.attempt(ValidatorState, 'getActiveValidatorNodes'))?.toSorted((a, b) =>
    Number(a - b),
  );
  compare('The set of active nodes', `{${active.join(', ')}}`, reported && `{${reported.join(', ')}}`);

  await Promise.all(
    [...signers.all()].map(async ({ id, nodeId, isAnnounced }) => {
      if (!isAnnounced || nodeId === null || nodes.get(nodeId)?.burnedAt !== null) return;
      compare(`The node of signer ${id}`, nodeId, await views.attempt(ValidatorState, 'signerToNodeId', id));
    }),
  );
});

/** The registry keeps the time of each mint and burn, which says where a lost log is. */
const nodes = check('nodes', async (store, { compare, history }) => {
  const { views } = store;
  const minted = await history.nodesWith('MINTED');
  const known = store.nodes.all().map(({ id }) => id);
  // Ids count up, so the one after the last is the next that could be missing.
  const ids = new Set([1, ...known, ...known.map((id) => id + 1)]);
  await Promise.all(
    [...ids].map(async (id) => {
      const node = store.nodes.get(id);
      const info = valueOf(await views.attempt(ValidatorState, 'nodeInfo', id));
      if (!node && !info) return;
      const { mintedOn = 0n, burnedOn = 0n } = info ?? {};
      compare(`Whether node ${id} is minted`, minted.has(id), info && mintedOn > 0n, { fromTime: mintedOn });
      if (!node) return;
      compare(`Whether node ${id} is burned`, node.burnedAt !== null, info && burnedOn > 0n, {
        fromTime: burnedOn,
      });
      compare(`Whether node ${id}'s stake is claimed`, node.claimedAt !== null, info?.claimedTokens);
      // What a burn leaves of these is not known.
      if (node.burnedAt !== null || burnedOn > 0n) return;
      compare(`The stake of node ${id}`, node.stake, info?.nodePrice);
      if (node.validatorAddress !== null)
        compare(`The validator address of node ${id}`, node.validatorAddress, info?.validatorAddress);
      compare(
        `The owner of node ${id}`,
        node.owner,
        await views.attempt(ValidatorState, 'nodeIdToOwner', id),
      );
    }),
  );
});

export const checks = [contracts, earlierContracts, days, lastEpoch, epochs, registry, nodes];
