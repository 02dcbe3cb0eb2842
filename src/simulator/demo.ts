import { type Endpoint, serveChain } from './rpc/server.js';
import type { Story, StorySize } from './story.js';

export interface DemoOptions extends StorySize {
  /** The wall time that a day of average length takes. */
  readonly daySeconds?: number;
  /** A block that must exist at the start, so that a database from an earlier run can go on. */
  readonly resumeAt?: number;
}

const TICK_MS = 250;

/** Serves a story that goes on, by `stepsPerDay` calls of `step` a day, until it is closed. */
export async function serveStory(
  story: Story,
  stepsPerDay: number,
  { daySeconds = 60, resumeAt = 0 }: DemoOptions,
  step = (): void => story.mineEpochs(1),
): Promise<Endpoint> {
  story.mineTo(resumeAt);
  const endpoint = await serveChain(story.chain);

  // Counted by tick and not by the clock, so a machine that wakes from sleep has nothing to make up.
  let owed = 0;
  const timer = setInterval(() => {
    for (owed += (stepsPerDay * TICK_MS) / (daySeconds * 1000); owed >= 1; owed--) step();
  }, TICK_MS);

  return {
    url: endpoint.url,
    close() {
      clearInterval(timer);
      return endpoint.close();
    },
  };
}
