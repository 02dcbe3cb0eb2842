import { type Description, setNetwork } from '../network.js';
import { ask } from './client.js';

const DESCRIPTION = `query Description {
  network { title token { symbol decimals } words { node epoch submission } }
  kinds: __type(name: "SubmissionKind") { enumValues { name } }
  anomaly: __type(name: "Anomaly") { name }
  participation: __type(name: "Participation") { name }
  rewards: __type(name: "NodeRewards") { fields { name } }
}`;

interface Answer {
  readonly network: Pick<Description, 'title' | 'token' | 'words'>;
  readonly kinds: { enumValues: { name: string }[] } | null;
  readonly anomaly: object | null;
  readonly participation: object | null;
  readonly rewards: { fields: { name: string }[] } | null;
}

/** What a network has shows in the types of its schema. */
export async function readDescription(): Promise<void> {
  const { network, kinds, anomaly, participation, rewards } = await ask<Answer>(DESCRIPTION);
  setNetwork({
    ...network,
    hasAnomalies: anomaly !== null,
    hasParticipation: participation !== null,
    hasCompletions:
      participation !== null && (kinds?.enumValues ?? []).some(({ name }) => name === 'COMPLETION'),
    hasRewards: rewards !== null,
    hasOutstanding: (rewards?.fields ?? []).some(({ name }) => name === 'outstanding'),
  });
}
