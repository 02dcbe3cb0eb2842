import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { orchestratorOf, saveDelegate } from './orchestrators.js';
import { handler } from './schema.js';

/** It is still due in the round that is open. */
export const onTranscoderDeactivated = handler(
  BondingManager,
  'TranscoderDeactivated',
  async ({ args: { transcoder }, log }, store) => {
    saveDelegate(store, transcoder, { ...(await orchestratorOf(store, transcoder, log)), isInPool: false });
    store.nodes.update(transcoder, { seatRound: store.state.round });
    store.nodes.record(transcoder, 'DEACTIVATED', transcoder);
  },
);
