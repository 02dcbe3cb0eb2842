import { IN_WINDOW, WINDOW } from '../data/days.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import { counted, figure, nodeTitle } from '../format.js';
import type { Chart } from './chart.js';
import { heatMap } from './heat-map.js';
import { network, worded } from '../network.js';

const activityQuery = (): string => `query Activity(${WINDOW}, ${AFTER}) {
  nodeDays(${paged(`day_: { ${IN_WINDOW} }`)}) {
    id
    node { id name }
    day { number }
    submitted${network().hasCompletions ? '\n    completed' : ''}
  }
}`;

interface NodeDay {
  readonly node: { readonly id: string; readonly name: string | null };
  readonly day: { readonly number: number };
  readonly submitted: number;
  readonly completed: number;
}

export const activityChart: Chart<NodeDay[]> = {
  id: 'activity',
  title: 'Activity',
  note: 'Submissions by node and day; a gap is a day with no work',
  get query(): string {
    return activityQuery();
  },

  async read({ window }) {
    const nodeDays = await askAll<NodeDay>(activityQuery(), window);
    return nodeDays.sort(
      (a, b) => Number(BigInt(a.node.id) - BigInt(b.node.id)) || a.day.number - b.day.number,
    );
  },

  draw(nodeDays, frame) {
    const rows = [...new Set(nodeDays.map(({ node }) => nodeTitle(node)))];
    const cells = nodeDays.map(({ node, day, submitted, completed }) => ({
      day: day.number,
      row: rows.indexOf(nodeTitle(node)),
      value: submitted,
      tip: `${nodeTitle(node)}, day ${day.number}\n${counted(submitted, 'submission')}${network().hasCompletions ? `, ${counted(completed, 'completion')}` : ''}`,
    }));
    const height = Math.max(300, 52 + rows.length * 20);
    return heatMap(
      { rows, cells, height, ramp: 'cool', spread: 'linear', unit: worded('submissions') },
      frame,
    );
  },

  tabulate: (nodeDays) => [
    ['Node', 'Day', 'Submissions', ...(network().hasCompletions ? ['Completions'] : [])],
    ...nodeDays.map(({ node, day, submitted, completed }) => [
      nodeTitle(node),
      String(day.number),
      figure(submitted),
      ...(network().hasCompletions ? [figure(completed)] : []),
    ]),
  ],
};
