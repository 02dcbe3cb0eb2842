// A node's headline figures: as of now, and in the window.
import { capitalised } from '../../rules/words.js';
import { ask } from '../data/client.js';
import { fieldsOf, has, hasWorkShares, network } from '../data/network.js';
import {
  type NodeFigures,
  type NodeState,
  ownStakeOf,
  type Performance,
  readFigures,
  stateFields,
} from '../data/nodes.js';
import type { Child } from '../dom.js';
import { counted, figure, many, moment, NONE, one, percent, roundTokens, UNKNOWN } from '../format.js';
import { type Card, statsCard } from '../panels/card.js';
import { badge, stat, statusBadge } from '../panels/parts.js';

interface Benchmark {
  readonly rate: number | null;
  readonly bar: number;
  readonly isBelow: boolean | null;
  readonly missesLeft: number | null;
}

interface Standing extends NodeState {
  readonly lastSubmittedAt: string | null;
  readonly benchmark?: Benchmark | null;
}

function benchmarkStat(benchmark: Benchmark | null): HTMLElement {
  if (!benchmark) return stat('Benchmark', NONE, `It was not due in the last ${one('epoch')}`);
  const { rate, bar, isBelow, missesLeft } = benchmark;
  const against = `${percent(rate)} against a bar of ${percent(bar)}`;
  if (isBelow === null)
    return stat('Benchmark', UNKNOWN, `The index holds too few ${many('epoch')}. So far ${against}`);
  const room = !isBelow && missesLeft !== null && `. It can miss ${figure(missesLeft)} more`;
  return stat('Benchmark', isBelow ? badge('Below', 'bad') : badge('Met', 'good'), against, room);
}

function renderStanding(node: Standing): Child[] {
  const { symbol } = network.token;
  const { commissionBps, benchmark, lastSubmittedAt } = node;
  return [
    stat(
      'Status',
      statusBadge(node.status),
      lastSubmittedAt && `Last ${one('submission')} at ${moment(lastSubmittedAt)}`,
    ),
    benchmark !== undefined && benchmarkStat(benchmark),
    stat('Own stake', roundTokens(ownStakeOf(node)), symbol),
    stat('Delegated stake', roundTokens(BigInt(node.delegatedStake)), symbol),
    commissionBps !== undefined &&
      stat('Commission', commissionBps === null ? UNKNOWN : percent(commissionBps / 100)),
  ];
}

export function standingCard(): Card {
  const benchmark = fieldsOf('Node', 'benchmark { rate bar isBelow missesLeft }');
  const query = `query Standing($node: ID!) { node(id: $node) { id ${stateFields()} lastSubmittedAt ${benchmark} } }`;
  return statsCard<{ node: Standing | null }>('standing', {
    isLive: true,
    request: ({ node }) => ({ subject: node, read: () => ask(query, { node }) }),
    render: ({ node }) => (node ? renderStanding(node) : []),
  });
}

function dutyStats(performance: Performance | undefined): Child[] {
  if (!performance) return [stat('Duties done', UNKNOWN)];
  const { rate, done, missed, rank, rankedCount } = performance;
  return [
    stat('Duties done', percent(rate), `${figure(done)} done, ${figure(missed)} missed`),
    stat(
      'Rank',
      rank === null ? NONE : figure(rank),
      `Of ${counted(rankedCount, one('node'))}; equal rates share a rank`,
    ),
  ];
}

function renderTotals({
  performance,
  reliability,
  rewards,
  refusals,
}: NodeFigures & { refusals: string[] }): Child[] {
  const { symbol } = network.token;
  const submitted = reliability === undefined ? UNKNOWN : figure(reliability?.submitted ?? 0);
  return [
    ...(network.hasDuties ? dutyStats(performance) : []),
    hasWorkShares() &&
      stat(
        capitalised(many('submission')),
        submitted,
        reliability && `Uptime ${percent(reliability.uptime, 1)}`,
      ),
    has('Node.rewards') &&
      stat('Rewards', roundTokens(rewards?.amount ?? null), `${symbol}, with any delegators’ part`),
    has('NodeRewards.outstanding')
      ? stat('Outstanding', roundTokens(rewards?.outstanding ?? null), `${symbol} that no payout covers`)
      : has('Node.rewards') &&
        stat(
          'Operator’s part',
          roundTokens(rewards?.operatorAmount ?? null),
          `${symbol}, with the commission`,
        ),
    refusals.length > 0 && stat('Not loaded', NONE, refusals.join(' ')),
  ];
}

export function nodeTotalsCard(): Card {
  return statsCard('node-totals', {
    request: ({ reading, node = '' }) =>
      reading && {
        subject: reading.variables,
        async read() {
          const figures = await readFigures(reading);
          return { ...figures.of(node), refusals: figures.refusals };
        },
      },
    render: renderTotals,
  });
}
