import { DataMarket } from '../../abi/powerloom/data-market.js';
import { handler } from './schema.js';

export const onDayStarted = handler(
  DataMarket,
  'DayStartedEvent',
  ({ args }, { days }) => days.start(args.dayId),
  {
    startsDay: true,
  },
);
