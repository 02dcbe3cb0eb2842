import { indexer } from 'envio';

const MARKET = '0x26c44e5cceb7fe69cffc933838cf40286b2dc01a';
const ofMarket = { params: { dataMarketAddress: MARKET } };
// Naming the fields spares Envio a block fetch for each event.
const [noFields, sender] = [
  { block: [], transaction: [] },
  { block: [], transaction: ['from', 'hash'] },
];

indexer.onEvent(
  { contract: 'Market', event: 'DayStartedEvent', fields: noFields },
  async ({ event: { params }, context }) => {
    context.Day.set({ id: String(params.dayId), startedAt: Number(params.timestamp) });
    context.CurrentDay.set({ id: 'now', day: Number(params.dayId) });
  },
);

async function setEpoch(context, epochId, fields) {
  const id = String(epochId);
  context.Epoch.set({ id, ...(await context.Epoch.get(id)), ...fields });
}

indexer.onEvent(
  {
    contract: 'Assigner',
    event: 'PrioritiesAssigned',
    where: { params: { dataMarket: MARKET } },
    fields: noFields,
  },
  ({ event: { params }, context }) =>
    setEpoch(context, params.epochId, {
      seed: params.seed,
      validatorCount: Number(params.validatorCount),
      assignedAt: Number(params.timestamp),
    }),
);

indexer.onEvent(
  { contract: 'Protocol', event: 'EpochReleased', where: ofMarket, fields: noFields },
  ({ event: { params }, context }) =>
    setEpoch(context, params.epochId, {
      beginBlock: params.begin,
      endBlock: params.end,
      releasedAt: Number(params.timestamp),
    }),
);

const record =
  (counter) =>
  async ({ event, context }) => {
    const day = (await context.CurrentDay.get('now'))?.day ?? 0;
    const { from: signer, hash: txHash } = event.transaction;
    const { epochId: epoch, batchCid, timestamp } = event.params;
    context.Submission.set({
      id: `${event.block.number}-${event.logIndex}`,
      epoch,
      day,
      signer,
      batchCid,
      timestamp: Number(timestamp),
      txHash,
    });
    const id = `${signer}-${day}`;
    const row = (await context.SignerDay.get(id)) ?? { id, signer, day, submitted: 0, completed: 0 };
    context.SignerDay.set({ ...row, [counter]: row[counter] + 1 });
  };

indexer.onEvent(
  { contract: 'Protocol', event: 'SnapshotBatchSubmitted', where: ofMarket, fields: sender },
  record('submitted'),
);
indexer.onEvent(
  { contract: 'Protocol', event: 'BatchSubmissionsCompleted', where: ofMarket, fields: sender },
  record('completed'),
);
