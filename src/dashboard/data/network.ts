import { utcDayOf } from '../../rules/calendar.js';
import type { Profile } from '../profile.js';
import { ask } from './client.js';

const TYPES = ['Query', 'Day', 'Epoch', 'Node', 'NodeRewards', 'NodeSnapshot', 'PayoutKind', 'ValidatorSet'];

const NETWORK = `query Network {
  network {
    title
    words { node epoch day submission }
    token { symbol decimals }
    fees { token { symbol decimals } payouts }
  }
  duties(first: 1) { id }
}`;
const SCHEMA = `query Schema {
  ${TYPES.map((type) => `${type}: __type(name: "${type}") { fields { name } enumValues { name } }`).join('\n')}
}`;

type Names = readonly { readonly name: string }[] | null;
type Types = Record<string, { fields: Names; enumValues: Names } | null>;

/** Set by `learnNetwork`, which comes before anything is drawn. */
export let network: Profile;

export async function learnNetwork(): Promise<void> {
  const [answer, types] = await Promise.all([
    ask<{ network: Pick<Profile, 'title' | 'words' | 'token' | 'fees'>; duties: unknown[] }>(NETWORK),
    ask<Types>(SCHEMA),
  ]);
  const members = Object.entries(types).flatMap(([type, parts]) =>
    (parts?.fields ?? parts?.enumValues ?? []).map(({ name }) => `${type}.${name}`),
  );
  network = {
    ...answer.network,
    members: new Set(members),
    hasDuties: answer.duties.length > 0,
    hasUtcDays: false,
  };
}

/** What only the indexed history shows, and so may change while the page is open. */
export function noteHistory(day: { number: number; startedAt: string } | null, hasDuties: boolean): void {
  network = {
    ...network,
    hasDuties,
    hasUtcDays: day !== null && day.number === utcDayOf(Number(day.startedAt)),
  };
}

export function has(member: string): boolean {
  return network.members.has(member);
}

/** Those of these fields that the type has here, for a query. A field may come with its own selection. */
export function fieldsOf(type: string, ...fields: string[]): string {
  return fields.filter((field) => has(`${type}.${field.replace(/\W.*/s, '')}`)).join(' ');
}

/** Where each node that is due does the same work, its submissions say no more than its duties. */
export function hasWorkShares(): boolean {
  return !network.hasDuties || has('Epoch.assignedAt');
}
