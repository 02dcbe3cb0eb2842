import { capitalised } from '../../rules/words.js';
import { type Day, IN_WINDOW, WINDOW } from '../data/days.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import { counted, dayTitle, figure, many, one } from '../format.js';
import { type Chart, MOST_COLUMNS } from './chart.js';
import { heatMap } from './heat-map.js';

const MISSED = `query MissedEpochs(${WINDOW}, ${AFTER}) {
  epochs(${paged('status: MISSED', `day_: { ${IN_WINDOW} }`)}) {
    id
    day { number }
    assignedAt
    releasedAt
  }
}`;

/** Days differ in length, so each is cut into equal parts rather than hours. */
const PARTS = 12;
const LABELS: Readonly<Record<number, string>> = { 0: 'Day starts', [PARTS - 1]: 'Day ends' };

interface Epoch {
  readonly id: string;
  readonly day: { readonly number: number };
  readonly assignedAt: string | null;
  readonly releasedAt: string | null;
}

/** The missed epochs of one part of a day. */
interface Part {
  readonly day: number;
  readonly row: number;
  readonly value: number;
  readonly epochs: string;
}

function partsOf(day: Day, epochs: readonly Epoch[]): Part[] {
  const [start, end] = [Number(day.startedAt), Number(day.endedAt)];
  const rowOf = ({ assignedAt, releasedAt }: Epoch): number => {
    const passed = (Number(assignedAt ?? releasedAt) - start) / Math.max(1, end - start);
    return Math.max(0, Math.min(PARTS - 1, Math.floor(passed * PARTS)));
  };
  return Array.from({ length: PARTS }, (_, row) => {
    const ids = epochs.filter((epoch) => rowOf(epoch) === row).map(({ id }) => id);
    const list = ids.length > 3 ? [ids[0], '…', ids.at(-1)].join(' ') : ids.join(', ');
    return { day: day.number, row, value: ids.length, epochs: list };
  }).filter(({ value }) => value > 0);
}

/** A month has thousands of missed epochs, so a day's are fetched again only if its count or its times change. */
const known = new Map<string, Part[]>();
const keyOf = (day: Day): string => [day.number, day.startedAt, day.endedAt, day.missedEpochCount].join();

/** The days as runs of neighbours, each of which takes one query. */
function runsOf(days: readonly Day[]): Day[][] {
  const runs: Day[][] = [];
  for (const day of days) {
    const run = runs.at(-1);
    if (run?.at(-1)?.number === day.number - 1) run.push(day);
    else runs.push([day]);
  }
  return runs;
}

/** A long window shows only each day's count, which needs no epoch to be fetched. */
const WHOLE_DAY = -1;
const partName = (row: number): string => (row === WHOLE_DAY ? 'all parts' : `part ${row + 1} of ${PARTS}`);

export const missedChart = (): Chart<Part[]> => ({
  size: 'half',
  id: 'missed',
  title: `Missed ${many('epoch')}`,
  note: `When ${many('epoch')} got no ${one('submission')}`,
  query: MISSED,

  async read(reading) {
    const days = await reading.days();
    if (days.length > MOST_COLUMNS) {
      return days.flatMap(({ number: day, missedEpochCount: value }) =>
        value ? { day, row: WHOLE_DAY, value, epochs: '' } : [],
      );
    }
    for (const run of runsOf(days.filter((day) => !known.has(keyOf(day))))) {
      const epochs = await askAll<Epoch>(MISSED, { fromDay: run[0]?.number, toDay: run.at(-1)?.number });
      for (const day of run) {
        known.set(
          keyOf(day),
          partsOf(
            day,
            epochs.filter((epoch) => epoch.day.number === day.number),
          ),
        );
      }
    }
    return days.flatMap((day) => known.get(keyOf(day)) ?? []);
  },

  draw(parts, frame) {
    const rows =
      parts[0]?.row === WHOLE_DAY
        ? ['Whole day']
        : Array.from({ length: PARTS }, (_, row) => LABELS[row] ?? '');
    const cells = parts.map((part) => ({
      ...part,
      row: Math.max(0, part.row),
      tip: `${dayTitle(part.day)}, ${partName(part.row)}\n${counted(part.value, one('epoch'))} missed\n${part.epochs}`,
    }));
    return heatMap({ rows, cells, height: 232, ramp: 'warm', spread: 'linear', unit: 'missed' }, frame);
  },

  tabulate: (parts, nameOf) => [
    [capitalised(one('day')), 'Part', 'Missed', capitalised(many('epoch'))],
    ...parts.map(({ day, row, value, epochs }) => [nameOf(day), partName(row), figure(value), epochs]),
  ],
});
