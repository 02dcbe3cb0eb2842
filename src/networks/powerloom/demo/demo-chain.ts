import { Scenario } from './scenario.js';
import { type Endpoint, serveChain } from './server.js';

export { DEMO_CHAIN_ID } from './deployment.js';

export interface DemoOptions {
  readonly seed?: number;
  /** The closed days that lie behind it at the start. */
  readonly days?: number;
  readonly epochsPerDay?: number;
  /** The wall time that a day of average length takes. */
  readonly daySeconds?: number;
  /** A block that must exist at the start, so that a database from an earlier run can go on. */
  readonly resumeAt?: number;
}

const PULSE_MS = 250;

/** Serves a simulated Powerloom that goes on growing until it is closed. */
export async function startDemoChain(options: DemoOptions = {}): Promise<Endpoint> {
  const { seed = 1, days = 14, epochsPerDay = 300, daySeconds = 60, resumeAt = 0 } = options;
  const scenario = new Scenario({ seed, days, epochsPerDay, epochSeconds: 12, nodes: 7, finalityDepth: 100 });
  scenario.mineTo(resumeAt);
  const endpoint = await serveChain(scenario.chain);

  // Counted by pulse and not by the clock, so a machine that wakes from sleep has nothing to make up.
  let owed = 0;
  const pulse = setInterval(() => {
    owed += (epochsPerDay * PULSE_MS) / (daySeconds * 1000);
    scenario.mineEpochs(Math.floor(owed));
    owed %= 1;
  }, PULSE_MS);

  return {
    url: endpoint.url,
    close() {
      clearInterval(pulse);
      return endpoint.close();
    },
  };
}
