import type { Endpoint } from './endpoint.js';
import type { Fault } from './faults.js';

const SURVEY_EVERY_MS = 15_000;

/**
 * Finds URLs whose node has stalled. Such a node fails no call, and an idle chain looks just the same, so it
 * shows only against the others: it has not yet reached the head that one of them had a survey ago.
 */
export class HeadSurvey {
  #surveyedAt = -Infinity;
  #bestHead = 0;
  #trailing = new Set<Endpoint>();

  trailingLast(endpoints: Endpoint[]): Endpoint[] {
    return endpoints.sort((a, b) => Number(this.#trailing.has(a)) - Number(this.#trailing.has(b)));
  }

  async run(
    endpoints: readonly Endpoint[],
    headOf: (endpoint: Endpoint) => Promise<number | Fault>,
    everyMs = SURVEY_EVERY_MS,
  ): Promise<void> {
    if (endpoints.length < 2 || performance.now() - this.#surveyedAt < everyMs) return;
    this.#surveyedAt = performance.now();
    const heads = await Promise.all(endpoints.map(headOf));
    this.#trailing = new Set(
      endpoints.filter((endpoint, index) => {
        const head = heads[index];
        return typeof head === 'number' ? head < this.#bestHead : this.#trailing.has(endpoint);
      }),
    );
    this.#bestHead = Math.max(0, ...heads.filter((head) => typeof head === 'number'));
  }
}
