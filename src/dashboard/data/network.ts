import { utcDayOf } from '../../rules/calendar.js';
import type { Holdings, Profile } from '../profile.js';
import { ask } from './client.js';

const TYPES = ['Query', 'Day', 'Epoch', 'Node', 'NodeRewards', 'NodeSnapshot', 'PayoutKind', 'ValidatorSet'];

/** What only the indexed history shows, and so may change while the page is open. */
export const HISTORY_FIELDS = `
  duties(first: 1) { id }
  unbondings(first: 1) { id }
  payouts(first: 1) { id }
  firstDays: days(first: 1, orderBy: number) { number startedAt }`;

const NETWORK = `query Network {
  network {
    title
    words { node epoch day submission }
    token { symbol decimals }
    fees { token { symbol decimals } payouts }
  }
  ${HISTORY_FIELDS}
}`;
const SCHEMA = `query Schema {
  ${TYPES.map((type) => `${type}: __type(name: "${type}") { fields { name } enumValues { name } }`).join('\n')}
}`;

export interface History extends Readonly<Record<'duties' | 'unbondings' | 'payouts', readonly unknown[]>> {
  readonly firstDays: readonly { readonly number: number; readonly startedAt: string }[];
}

type Names = readonly { readonly name: string }[] | null;
type Types = Record<string, { fields: Names; enumValues: Names } | null>;

/** Set by `learnNetwork`, which comes before anything is drawn. */
export let network: Profile;

function shownBy({ duties, unbondings, payouts, firstDays }: History): Holdings {
  return {
    hasDuties: duties.length > 0,
    hasUnbondings: unbondings.length > 0,
    hasPayouts: payouts.length > 0,
    hasUtcDays: firstDays.some(({ number, startedAt }) => number === utcDayOf(Number(startedAt))),
  };
}

export async function learnNetwork(): Promise<void> {
  const [answer, types] = await Promise.all([
    ask<History & { network: Pick<Profile, 'title' | 'words' | 'token' | 'fees'> }>(NETWORK),
    ask<Types>(SCHEMA),
  ]);
  const members = Object.entries(types).flatMap(([type, parts]) =>
    (parts?.fields ?? parts?.enumValues ?? []).map(({ name }) => `${type}.${name}`),
  );
  network = { ...answer.network, members: new Set(members), ...shownBy(answer) };
}

export function noteHistory(history: History): void {
  network = { ...network, ...shownBy(history) };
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
