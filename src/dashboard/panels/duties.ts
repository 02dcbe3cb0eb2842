// A node's recent duties, and its rank.
import type { NodeDetails } from '../data/node-details.js';
import { html } from '../dom.js';
import { figure, percent, words } from '../format.js';
import { worded } from '../network.js';

const TONES = { DONE: 'good', MISSED: 'bad', PENDING: 'warn', UNKNOWN: 'plain' } as const;

export function dutySection({ duties, performance }: NodeDetails): HTMLElement {
  const { rate, rank, rankedCount, done, missed } = performance;
  const marks = duties.toReversed().map(({ status, epoch }) => {
    const title = `${worded('Epoch')} ${epoch.number}: ${words(status)}`;
    return html('span', { class: TONES[status], role: 'img', title });
  });
  const standing =
    rank === null
      ? 'Its rate and rank are unknown: the index holds no duty that it did or missed.'
      : `Rank ${rank} of ${rankedCount} over all indexed days: ${figure(done)} done, ${figure(missed)} missed (${percent(rate)}).`;
  return html(
    'section',
    {},
    html('h3', {}, 'Recent duties'),
    html('div', { class: 'strip' }, ...marks),
    html('p', {}, standing),
  );
}
