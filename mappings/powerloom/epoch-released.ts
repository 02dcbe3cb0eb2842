import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { EpochRelease } from '../../src/model/facts.js';
import { handler } from './handler.js';

export const onEpochReleased = handler(ProtocolState, 'EpochReleased', ({ args, log, timestamp }, store) => {
  store.add(EpochRelease, {
    epochId: args.epochId,
    dayId: store.dayId,
    sourceBegin: args.begin,
    sourceEnd: args.end,
    timestamp,
    ...log,
  });
});
