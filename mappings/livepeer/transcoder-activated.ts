import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

export const onTranscoderActivated = handler(
  BondingManager,
  'TranscoderActivated',
  async ({ args: { transcoder }, log }, store) => {
    saveDelegate(store, transcoder, { ...(await orchestratorOf(store, transcoder, log)), isInPool: true });
    store.nodes.update(transcoder, { seatRound: store.state.round });
    store.nodes.record(transcoder, 'ACTIVATED', transcoder);
  },
);
