import { type Day, IN_WINDOW, WINDOW } from '../data/days.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import { counted, figure } from '../format.js';
import type { Chart } from './chart.js';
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

export const missedChart: Chart<Part[]> = {
  id: 'missed',
  title: 'Missed epochs',
  note: 'Where in each day epochs got no submission',
  query: MISSED,

  async read(reading) {
    const days = await reading.days();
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
    const rows = Array.from({ length: PARTS }, (_, row) => LABELS[row] ?? '');
    const cells = parts.map((part) => ({
      ...part,
      tip: `Day ${part.day}, part ${part.row + 1} of ${PARTS}\n${counted(part.value, 'epoch')} missed\n${part.epochs}`,
    }));
    return heatMap({ rows, cells, height: 232, ramp: 'warm', spread: 'linear', unit: 'missed' }, frame);
  },

  tabulate: (parts) => [
    ['Day', 'Part', 'Missed', 'Epochs'],
    ...parts.map(({ day, row, value, epochs }) => [
      String(day),
      `${row + 1} of ${PARTS}`,
      figure(value),
      epochs,
    ]),
  ],
};
