import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { int } from '../../src/sdk/index.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

const percent = (millionths: number): string => `${millionths / 10_000}%`;

/** A new reward cut is a change of commission, which has an alert of its own. */
export const onTranscoderUpdate = handler(
  BondingManager,
  'TranscoderUpdate',
  async ({ args, log }, store) => {
    const node = args.transcoder;
    const [rewardCut, feeShare] = [int(args.rewardCut, 'rewardCut'), int(args.feeShare, 'feeShare')];
    const before = await orchestratorOf(store, node, log);
    saveDelegate(store, node, { ...before, rewardCut, feeShare });
    store.entities.CutChange.add({ node, round: store.state.round, rewardCut, feeShare });

    if (store.day === undefined || before.feeShare === null || before.feeShare === feeShare) return;
    const message = `Orchestrator ${node} changed its fee share from ${percent(before.feeShare)} to ${percent(feeShare)}.`;
    store.alerts.raise('FEE_SHARE_CHANGED', message, node);
  },
);
