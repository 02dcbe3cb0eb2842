import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { handler } from './schema.js';

export const onEpochReleased = handler(
  ProtocolState,
  'EpochReleased',
  ({ args }, { epochs }) => {
    epochs.open(args.epochId, { sourceBegin: args.begin, sourceEnd: args.end });
  },
  { isActivity: true, where: { dataMarketAddress: DataMarket } },
);
