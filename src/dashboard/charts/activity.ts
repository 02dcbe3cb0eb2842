// Nodes down and days across. It keeps to the nodes that stand out, so that its size does not depend on the network's.
import type { DayWindow } from '../../rules/window.js';
import { capitalised } from '../../rules/words.js';
import { IN_WINDOW, WINDOW } from '../data/days.js';
import { Refusal } from '../data/client.js';
import { missesQuery, readDutyCounts } from '../data/duties.js';
import { has } from '../data/network.js';
import type { NodeName, NodeRow } from '../data/nodes.js';
import { AFTER, askAll, paged, partsOf } from '../data/paging.js';
import type { Reading } from '../data/reading.js';
import { counted, daysOf, figure, many, nodeTitle, one, shortId } from '../format.js';
import { type Chart, MOST_COLUMNS } from './chart.js';
import { heatMap, isNarrow } from './heat-map.js';

const MOST_ROWS = 15;

type Field = 'submitted' | 'completed' | 'missed' | 'due';
/** One node's figures in some days. */
type Tally = DayWindow & Readonly<Partial<Record<Field, number>>> & { readonly id: string };

interface Grid {
  readonly rows: readonly NodeName[];
  /** How many nodes could have had a row. */
  readonly nodeCount: number;
  readonly daysInCell: number;
  readonly cells: readonly (DayWindow & { readonly row: number; readonly counts: readonly number[] })[];
}

interface Subject extends Pick<Chart<Grid>, 'id' | 'title' | 'note' | 'query'> {
  /** With their headings. The first gives the colour. */
  readonly fields: readonly (readonly [Field, string])[];
  readonly ramp: 'cool' | 'warm';
  readonly unit: string;
  /** A node's total of the first field: undefined if it could not be read. */
  total(node: NodeRow): number | undefined;
  /** No tally may cross from one of `parts` into the next. */
  tallies(nodes: readonly string[], parts: readonly DayWindow[], reading: Reading): Promise<Tally[]>;
}

function activityQuery(ofSome: boolean): string {
  const conditions = [`day_: { ${IN_WINDOW} }`, ...(ofSome ? ['node_in: $nodes'] : [])];
  return `query Activity(${WINDOW}, ${ofSome ? '$nodes: [String!], ' : ''}${AFTER}) {
  nodeDays(${paged(...conditions)}) {
    id
    node { id }
    day { number }
    submitted ${has('Day.completed') ? 'completed' : ''}
  }
}`;
}

async function readWork(nodes: readonly string[], reading: Reading): Promise<Tally[]> {
  type NodeDay = { node: { id: string }; day: { number: number }; submitted: number; completed?: number };
  const rows = await reading.inParts(60, (part) => askAll<NodeDay>(activityQuery(true), { ...part, nodes }));
  return rows.map(({ node, day, ...work }) => ({
    ...work,
    id: node.id,
    fromDay: day.number,
    toDay: day.number,
  }));
}

async function read(subject: Subject, reading: Reading): Promise<Grid> {
  const { rows, refusals } = await reading.nodes();
  if (refusals[0] && rows.some((row) => subject.total(row) === undefined)) throw new Refusal(refusals[0]);
  const total = (row: NodeRow): number => subject.total(row) ?? 0;
  const candidates = rows.filter((row) => total(row) > 0);
  const chosen = new Set(candidates.toSorted((a, b) => total(b) - total(a)).slice(0, MOST_ROWS));
  const shown = candidates.filter((row) => chosen.has(row));
  const nodes = shown.map(({ id }) => id);

  const { window } = reading;
  const daysInCell = Math.ceil((window.toDay - window.fromDay + 1) / MOST_COLUMNS);
  const parts = partsOf(window, daysInCell);
  const tallies = nodes.length === 0 ? [] : await subject.tallies(nodes, parts, reading);
  const cells = nodes.flatMap((id, row) => {
    const own = tallies.filter((tally) => tally.id === id);
    return parts.map((part) => {
      const days = own.filter(({ fromDay }) => fromDay >= part.fromDay && fromDay <= part.toDay);
      return {
        ...part,
        row,
        counts: subject.fields.map(([field]) => days.reduce((sum, day) => sum + (day[field] ?? 0), 0)),
      };
    });
  });
  return {
    rows: shown.map(({ id, name }) => ({ id, name })),
    nodeCount: candidates.length,
    daysInCell,
    cells: cells.filter(({ counts }) => counts.some(Boolean)),
  };
}

function gridChart(subject: Subject): Chart<Grid> {
  const { fields, ramp, unit } = subject;
  return {
    ...subject,
    size: 'half',
    read: (reading) => read(subject, reading),

    draw({ rows: nodes, cells }, frame) {
      const rows = nodes.map(nodeTitle);
      // A narrow chart would cut a title such as “Node 1234” just before its number.
      const labels = isNarrow(frame)
        ? nodes.map((node) => (node.name === null ? shortId(node.id) : nodeTitle(node)))
        : rows;
      const drawn = cells.map(({ row, counts, ...days }) => ({
        day: days.fromDay,
        lastDay: days.toDay,
        row,
        value: counts[0] ?? 0,
        tip: [
          `${rows[row]}, ${daysOf(days)}`,
          ...fields.map(([, title], i) => `${title}: ${figure(counts[i] ?? 0)}`),
        ].join('\n'),
      }));
      const height = Math.max(232, 52 + rows.length * 19);
      return heatMap(
        { rows: labels, cells: drawn.filter(({ value }) => value > 0), height, ramp, spread: 'linear', unit },
        frame,
      );
    },

    remark: ({ rows, nodeCount, daysInCell }) =>
      [
        nodeCount === 0 && `There are none in these ${many('day')}.`,
        nodeCount > rows.length &&
          `These are the ${rows.length} with the most, of ${counted(nodeCount, one('node'))} with any.`,
        daysInCell > 1 && `Each cell covers ${counted(daysInCell, one('day'))}.`,
      ]
        .filter(Boolean)
        .join(' '),

    tabulate: ({ rows, cells }, nameOf) => [
      [capitalised(one('node')), capitalised(one('day')), ...fields.map(([, title]) => title)],
      ...cells.map(({ row, fromDay, toDay, counts }) => [
        rows[row] ? nodeTitle(rows[row]) : '',
        fromDay === toDay ? nameOf(fromDay) : `${nameOf(fromDay)} to ${nameOf(toDay)}`,
        ...counts.map(figure),
      ]),
    ],
  };
}

export const activityChart = (): Chart<Grid> =>
  gridChart({
    id: 'activity',
    title: 'Activity',
    note: `${capitalised(many('submission'))} by ${one('node')} and ${one('day')}; a gap means none`,
    fields: [
      ['submitted', capitalised(many('submission'))],
      ...(has('Day.completed') ? [['completed', 'Completions'] as const] : []),
    ],
    query: activityQuery(false),
    tallies: (nodes, _, reading) => readWork(nodes, reading),
    ramp: 'cool',
    unit: many('submission'),
    total: ({ reliability }) => (reliability === null ? 0 : reliability?.submitted),
  });

export const missesChart = (): Chart<Grid> =>
  gridChart({
    id: 'misses',
    title: 'Who missed',
    note: `Missed duties by ${one('node')} and ${one('day')}; a gap means none`,
    fields: [
      ['missed', 'Missed'],
      ['due', 'Due'],
    ],
    query: missesQuery(false),
    tallies: readDutyCounts,
    ramp: 'warm',
    unit: 'missed',
    total: ({ performance }) => performance?.missed,
  });
