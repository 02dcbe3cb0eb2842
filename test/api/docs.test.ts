import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { SERVING } from '../../src/cli/serving.js';
import { sharedWorld } from './world.js';

const world = sharedWorld({ days: 3, epochsPerDay: 30, finalityDepth: 10 });

const pageOf = (name: string) => readFileSync(`docs/${name}.md`, 'utf8');

/** The page's GraphQL blocks, and the queries in its curl commands. */
function examplesOf(name: string, least = 3) {
  const found = [...pageOf(name).matchAll(/```graphql\n([^`]+)```|"query": "([^"]+)"/g)];
  if (found.length < least) throw new Error(`docs/${name}.md has lost its examples`);
  return found.map(([, block, inline]) => (block ?? inline)!);
}

describe('the examples in the docs', () => {
  it.each([
    // guide.test.ts runs the ones that have a name.
    ...examplesOf('querying/queries').filter((query) => !/^query \w/.test(query)),
    ...examplesOf('querying/aggregates'),
    ...examplesOf('querying/performance').slice(0, 1),
    examplesOf('querying/the-graph', 2)[1]!,
  ])('query %# finds something', async (query) => {
    for (const value of Object.values(await world.api.query(query)))
      expect(Object.keys(value ?? {})).not.toEqual([]);
  });

  it.each(examplesOf('querying/subscriptions'))('subscription %# sends an event', async (query) => {
    // The header replays the history, also for an example that waits for what is new.
    const { body } = await world.api.post(query, {}, { accept: 'text/event-stream', 'last-event-id': '0' });
    let text = '';
    for await (const chunk of body!.pipeThrough(new TextDecoderStream()))
      if (/data: .*\n/.test((text += chunk))) break;
    expect(text).toMatch(/^event: next\ndata: \{"data":\{"\w+":\{/m);
  });
});

it('states each limit beside its flag', () => {
  for (const [name, value] of Object.entries(DEFAULT_LIMITS)) {
    const flag = SERVING[name as keyof typeof DEFAULT_LIMITS].flag.split(' ')[0];
    expect(pageOf('querying/limits')).toMatch(
      new RegExp(` ${value.toLocaleString('en-US')}[^,\\d]*\`${flag}\``),
    );
  }
});
