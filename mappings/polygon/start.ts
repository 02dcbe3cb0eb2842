// A late start with no archive node: read the contracts at the head, and undo the logs back to the first block.
import { RootChain } from '../../abi/polygon/root-chain.js';
import { type Head, valueOf } from '../../src/sdk/index.js';
import { HEADER_BLOCK_STEP, type Store, type Validator } from './schema.js';
import { readStaking, undoLogs } from './staking-state.js';
import { ownKey, waitFrom } from './unbondings.js';
import { setKey } from './validators.js';

/** When a checkpoint landed, by RootChain, which keeps that for ever. */
async function timeOf({ views }: Store, checkpoint: bigint): Promise<number | undefined> {
  const header = valueOf(
    await views.at('latest').attempt(RootChain, 'headerBlocks', checkpoint * HEADER_BLOCK_STEP),
  );
  return header?.createdAt ? Number(header.createdAt) : undefined;
}

/** The logs of an exit before the first block are not read, so its times are taken from its checkpoints. */
async function addExit(store: Store, { id, owner, stake }: Validator, fromEpoch: bigint): Promise<void> {
  const wait = waitFrom(store, fromEpoch);
  const isOver = wait.endsAtEpoch <= store.state.currentEpoch;
  const startedAt = await timeOf(store, fromEpoch - 1n);
  const endsAt = isOver ? await timeOf(store, wait.endsAtEpoch - 1n) : null;
  if (owner === null || startedAt === undefined || endsAt === undefined) {
    if (isOver) store.nodes.update(id, { status: 'UNBONDED' });
    return;
  }
  store.unbondings.start(ownKey(id), {
    ...{ node: id, holder: owner, amount: stake, isOwn: true, isEstimate: true, ...wait },
    startedAt: Math.min(startedAt, store.block.timestamp),
    endsAt: endsAt === null ? null : BigInt(endsAt),
  });
}

export async function startFromViews({ views, logs }: Head, store: Store): Promise<void> {
  const staking = await readStaking(views);
  await undoLogs(staking, logs(), store);
  Object.assign(store.state, staking.settings, { startEpoch: staking.settings.currentEpoch });
  store.unbondings.reachEpoch(store.state.currentEpoch);
  for (const [id, { key, hasClaimed, ...fields }] of staking.validators) {
    const { deactivationEpoch } = fields;
    const status = hasClaimed ? 'WITHDRAWN' : deactivationEpoch === null ? 'ACTIVE' : 'UNBONDING';
    const validator = store.nodes.add(id, { ...fields, status, mintedAt: null });
    if (key !== null) setKey(store, id, key);
    if (deactivationEpoch !== null && !hasClaimed) await addExit(store, validator, deactivationEpoch);
  }
}
