import { DataMarket } from '../../abi/powerloom/data-market.js';
import { DayStart } from '../../src/model/facts.js';
import { int } from './bounds.js';
import { handler } from './handler.js';

export const onDayStarted = handler(
  DataMarket,
  'DayStartedEvent',
  ({ args, log, timestamp, parentHash }, store) => {
    const id = int(args.dayId, 'dayId');
    store.add(DayStart, { ...log, dayId: id, timestamp });
    // A day that is repeated, or that comes after a later one, moves no boundary.
    if (id <= store.lastDayStarted) return;
    store.lastDayStarted = id;

    const startBlock = store.blockNumber;
    if (startBlock < store.fromBlock) return;
    if (store.day)
      store.setDay({ ...store.day, endBlock: startBlock - 1, endedAt: timestamp, endBlockHash: parentHash });
    store.setDay({ id, startBlock, knownFromBlock: startBlock, startedAt: timestamp });
  },
  { needs: 'header', setsDay: true },
);
