import { plural } from '../../rules/words.js';
import { hasValidatorSets, type Profile } from '../profile.js';

type Subject = Pick<Profile, 'words' | 'token' | 'members' | 'hasDuties' | 'hasUnbondings'>;

/** A network of a user's own chooses its words, and a line break in one would end the comment. */
const comment = (...lines: string[]): string =>
  lines.map((line) => `# ${line.replace(/\s+/g, ' ')}`.trimEnd()).join('\n');

/** The lines that apply, indented. */
function selection(depth: number, ...fields: (string | false)[]): string {
  return fields.filter(Boolean).join(`\n${'  '.repeat(depth)}`);
}

function recentDays({ words, members, hasDuties }: Subject): string {
  const own = ['missedEpochCount', 'completionRate', 'earned'].filter((field) => members.has(`Day.${field}`));
  return `${comment(`How did the last seven ${plural(words.day)} go?`)}
#
# Press Ctrl-Enter or the play button to run a
# query, and Ctrl-Space to complete a name. The
# other tabs hold more examples; the buttons on
# the left open the schema's documentation and
# an explorer that builds queries.
query RecentDays {
  days(
    first: 7
    orderBy: number
    orderDirection: desc
    where: { isClosed: true }
  ) {
    ${selection(2, 'number', 'date', 'epochCount', 'submitted', hasDuties && 'due', hasDuties && 'missed', ...own, members.has('Day.latency') && 'latency { median p95 }')}
  }
}
`;
}

function performance({ words, members }: Subject): string {
  return `${comment(`Which ${plural(words.node)} did worst in the last 100 ${plural(words.epoch)}?`)}
query Performance {
  performances(lastEpochs: 100, orderBy: rate, first: 10) {
    node {
      ${selection(3, 'id', 'name', members.has('Node.benchmark') && 'benchmark { bar isBelow missesLeft }')}
    }
    rank
    rate
    done
    missed
  }
}
`;
}

function rewards({ words, token, members }: Subject): string {
  return `${comment(`What has each ${words.node} earned?`, `Amounts are in ${token.symbol} with ${token.decimals} decimals.`)}
# Give rewards a fromDay and a toDay to narrow it to a window.
query Rewards {
  nodes(orderBy: submitted, orderDirection: desc) {
    id
    name
    submitted
    rewards {
      ${selection(3, 'daysActive', 'amount', 'operatorAmount', members.has('NodeRewards.outstanding') && 'outstanding')}
    }
  }
}
`;
}

function missed({ words, members }: Subject): string {
  const isByStatus = members.has('Day.missedEpochCount');
  const question = isByStatus ? `got no ${words.submission}` : 'had a miss';
  return `${comment(`Which ${plural(words.epoch)} ${question}, and who was due?`)}
query Missed {
  epochs(first: 10, orderBy: number, orderDirection: desc, where: { ${isByStatus ? 'status: MISSED' : 'missedCount_gt: 0'} }) {
    number
    releasedAt
    dueCount
    missedCount
    duties(where: { status: MISSED }) {
      node { id name }
    }
  }
}
`;
}

const VALIDATOR_SETS = `# Was each committed validator set the right one?
query ValidatorSets {
  validatorSets(first: 10, orderBy: captureTimestamp, orderDirection: desc) {
    epoch { number }
    status
    verdict
    reason
    members {
      node { id }
      votingPower
    }
  }
}
`;

const UNBONDING = `# Whose stake is on its way out, and when is it free?
# Times are Unix seconds; network.timestamp is "now".
query Unbonding {
  network {
    timestamp
  }
  unbondings(where: { status_in: [UNBONDING, CLAIMABLE] }, orderBy: endsAt) {
    node { id }
    holder
    amount
    status
    endsAt
    isEstimate
  }
}
`;

function live({ words }: Subject): string {
  return `${comment(`Watch ${plural(words.submission)} arrive, until you press the stop button.`)}
subscription Live {
  submissionAdded {
    kind
    epochNumber
    node { id }
  }
}
`;
}

/** The tabs of a first visit, by title. */
export function examplesOf(network: Subject): Record<string, string> {
  const { members, hasDuties, hasUnbondings } = network;
  return {
    RecentDays: recentDays(network),
    ...(hasDuties && { Performance: performance(network) }),
    ...(members.has('Node.rewards') && { Rewards: rewards(network) }),
    ...((hasDuties || members.has('Day.missedEpochCount')) && { Missed: missed(network) }),
    ...(hasValidatorSets(network) && { ValidatorSets: VALIDATOR_SETS }),
    ...(hasUnbondings && { Unbonding: UNBONDING }),
    Live: live(network),
  };
}
