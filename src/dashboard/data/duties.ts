// Duties by day. A network may keep no NodeDay for a day on which a node did no work, which is when it missed the most.
import type { DayWindow } from '../../rules/window.js';
import { ask } from './client.js';
import { IN_WINDOW, WINDOW } from './days.js';

const PARTS_IN_REQUEST = 31;

interface Counts {
  readonly due: number;
  readonly missed: number;
}

/** For GraphiQL: the misses of each day, of all nodes or of one. */
export function missesQuery(isOfOne: boolean): string {
  return `query Misses(${WINDOW}${isOfOne ? ', $node: String!' : ''}) {
  dutyStats(first: 1000, groupBy: [node, day], where: { status: MISSED, day_: { ${IN_WINDOW} }${isOfOne ? ', node: $node' : ''} }) {
    group { node { id } day { number } }
    count
  }
}`;
}

/** The duties of each of these nodes in each of these runs of days. */
export async function readDutyCounts(
  ids: readonly string[],
  parts: readonly DayWindow[],
): Promise<(DayWindow & Counts & { readonly id: string })[]> {
  const counts = [];
  for (let first = 0; first < parts.length; first += PARTS_IN_REQUEST) {
    const some = parts.slice(first, first + PARTS_IN_REQUEST);
    const fields = some.map(
      ({ fromDay, toDay }, i) => `p${i}: performance(fromDay: ${fromDay}, toDay: ${toDay}) { due missed }`,
    );
    const { nodes } = await ask<{ nodes: ({ id: string } & Record<`p${number}`, Counts>)[] }>(
      `query DutyCounts($ids: [ID!]) { nodes(where: { id_in: $ids }) { id ${fields.join(' ')} } }`,
      { ids },
    );
    counts.push(
      ...nodes.flatMap((node) =>
        some.map((part, i) => ({ id: node.id, ...part, ...(node[`p${i}`] as Counts) })),
      ),
    );
  }
  return counts;
}
