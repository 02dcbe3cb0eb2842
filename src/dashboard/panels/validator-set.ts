import { capitalised } from '../../rules/words.js';
import type { NodeName } from '../data/nodes.js';
import { type Child, html } from '../dom.js';
import { one, UNKNOWN, words } from '../format.js';
import { amountWithSymbol, badge, facts, hex, lines, nodeLink, tableOr, type Tone } from './parts.js';

export const SET_FIELD = `validatorSet {
  captureTimestamp status verdict reason totalVotingPower quorumThreshold headerHash
  members { node { id name } votingPower isActive isAggregator isCommitter }
  settlements { chainId address isCommitted headerHash }
}`;

export interface SetSummary {
  readonly captureTimestamp: string;
  readonly status: string;
  readonly verdict: string;
}

interface Member {
  readonly node: NodeName;
  readonly votingPower: string;
  readonly isActive: boolean;
  readonly isAggregator: boolean;
  readonly isCommitter: boolean;
}

export interface ValidatorSet extends SetSummary {
  readonly reason: string | null;
  readonly totalVotingPower: string | null;
  readonly quorumThreshold: string | null;
  readonly headerHash: string | null;
  readonly members: readonly Member[] | null;
  readonly settlements: readonly { chainId: string; address: string; headerHash: string | null }[];
}

const TONES: Readonly<Record<string, Tone>> = {
  MATCHES: 'good',
  DIFFERS: 'bad',
  MISSING: 'bad',
  UNVERIFIABLE: 'warn',
};

/** For a set's status or its verdict. */
export function setBadge(value: string): HTMLElement {
  return badge(words(value), TONES[value] ?? 'plain');
}

function memberRow({ node, votingPower, isActive, isAggregator, isCommitter }: Member): Child[] {
  const roles = [isActive ? 'Active' : 'Inactive', isAggregator && 'aggregator', isCommitter && 'committer'];
  return [nodeLink(node), roles.filter(Boolean).join(', '), amountWithSymbol(votingPower)];
}

export function setSections(set: ValidatorSet | null): Child[] {
  const heading = html('h3', {}, 'Validator set');
  if (!set) return [heading, html('p', { class: 'quiet' }, 'It has not been derived yet.')];
  const settlements = set.settlements.map(({ chainId, address, headerHash }) => [
    lines(`Chain ${chainId}`, hex(address)),
    headerHash === null ? 'None' : headerHash === set.headerHash ? 'The derived one' : hex(headerHash),
  ]);
  return [
    heading,
    facts({
      Status: setBadge(set.status),
      Verdict: setBadge(set.verdict),
      Reason: set.reason,
      'Voting power': amountWithSymbol(set.totalVotingPower),
      Quorum: amountWithSymbol(set.quorumThreshold),
      'Derived header': set.headerHash ? hex(set.headerHash) : UNKNOWN,
    }),
    html('h3', {}, 'Members'),
    tableOr(
      set.members ? 'None.' : 'They cannot be derived.',
      'Members',
      [capitalised(one('node')), 'Role', 'Voting power'],
      set.members?.map(memberRow) ?? [],
    ),
    html('h3', {}, 'Settlements'),
    tableOr('None.', 'Settlements', ['Contract', 'Committed header'], settlements),
  ];
}
