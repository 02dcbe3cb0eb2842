import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { int } from '../../src/sdk/index.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

const percent = (millionths: number | null): string =>
  millionths === null ? 'unknown' : `${millionths / 10_000}%`;

export const onTranscoderUpdate = handler(
  BondingManager,
  'TranscoderUpdate',
  async ({ args, log }, store) => {
    const node = args.transcoder;
    const [rewardCut, feeShare] = [int(args.rewardCut, 'rewardCut'), int(args.feeShare, 'feeShare')];
    const before = await orchestratorOf(store, node, log);
    saveDelegate(store, node, { ...before, rewardCut, feeShare });
    store.entities.CutChange.add({ node, round: store.state.round, rewardCut, feeShare });

    if (store.day === undefined || (rewardCut === before.rewardCut && feeShare === before.feeShare)) return;
    const was = `${percent(before.rewardCut)} and ${percent(before.feeShare)}`;
    const message = `Orchestrator ${node} set its reward cut to ${percent(rewardCut)} and its fee share to ${percent(feeShare)}. They were ${was}.`;
    store.alerts.raise('CUTS_CHANGED', message, node);
  },
);
