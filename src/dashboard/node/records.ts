// What the index holds about a node, whatever the window: its addresses, keys, unbondings and payouts.
import { capitalised } from '../../rules/words.js';
import { fieldsOf, network } from '../data/network.js';
import { type Child, html } from '../dom.js';
import { countdown, counted, daysOf, figure, many, moment, one, UNKNOWN, words } from '../format.js';
import { type Card, listCard, type Scene } from '../panels/card.js';
import { amountWithSymbol, badge, facts, hex, lines, quiet, tableOr } from '../panels/parts.js';

const NEWEST = 'first: 50, orderDirection: desc';
const NONE_YET = 'None so far.';
const ofNode = ({ node }: Scene): object => ({ node });

type Details = Readonly<
  Record<
    'id' | 'owner' | 'validatorAddress' | 'mintedAt' | 'lockUpEndsAt' | 'earliestShutdownDate',
    string | null
  >
> & { readonly payoutAddress?: string; readonly lockUpDays: number | null };

function lockUpOf({ lockUpDays, lockUpEndsAt }: Details, now: string): Child {
  if (lockUpDays === null) return null;
  const length = counted(lockUpDays, 'day');
  if (lockUpEndsAt === null) return `${length}, from a start that is unknown`;
  return BigInt(lockUpEndsAt) > BigInt(now)
    ? `${length}, until ${moment(lockUpEndsAt)} (in ${countdown(lockUpEndsAt, false, now)})`
    : `${length}, ended ${moment(lockUpEndsAt)}`;
}

export function detailsCard(): Card {
  return listCard<{ node: Details | null }>({
    id: 'details',
    title: 'Details',
    note: 'As of now',
    size: 'half',
    query: `query Details($node: ID!) {
  node(id: $node) {
    id owner validatorAddress mintedAt lockUpDays lockUpEndsAt earliestShutdownDate ${fieldsOf('Node', 'payoutAddress')}
  }
}`,
    variables: ofNode,
    render: ({ node }, { status }) => [
      node &&
        facts({
          Address: node.id?.startsWith('0x') && hex(node.id),
          Owner: node.owner && hex(node.owner),
          'Validator address': node.validatorAddress && hex(node.validatorAddress),
          'Payout address': node.payoutAddress && hex(node.payoutAddress),
          Joined: node.mintedAt ? moment(node.mintedAt) : quiet(UNKNOWN),
          'Lock-up': lockUpOf(node, status.timestamp),
          'Earliest shutdown': node.earliestShutdownDate,
        }),
    ],
  });
}

export function keysCard(): Card {
  return listCard<{ signers: { id: string; isAuthorized: boolean; submitted: number }[] }>({
    id: 'keys',
    title: 'Keys',
    note: 'Those that sign for it, or last did',
    size: 'half',
    query: `query Keys($node: String!) {
  signers(first: 1000, orderBy: isAuthorized, orderDirection: desc, where: { node: $node }) { id isAuthorized submitted }
}`,
    variables: ofNode,
    render: ({ signers }) => [
      tableOr(
        NONE_YET,
        'Keys',
        ['Key', 'Status', capitalised(many('submission'))],
        signers.map(({ id, isAuthorized, submitted }) => [
          hex(id),
          isAuthorized ? badge('Authorised', 'good') : badge('Removed', 'plain'),
          figure(submitted),
        ]),
      ),
    ],
  });
}

interface Unbonding {
  readonly holder: string;
  readonly amount: string;
  readonly endsAt: string;
  readonly endsAtEpoch: string | null;
  readonly isEstimate: boolean;
  readonly isOwn: boolean;
  readonly status: string;
}

interface Unbondings {
  readonly node: {
    readonly claimableAt: string | null;
    readonly own: Unbonding[];
    readonly delegated: Unbonding[];
  } | null;
}

function unbondingRow(
  { holder, amount, endsAt, endsAtEpoch, isEstimate, isOwn, status }: Unbonding,
  now: string,
): Child[] {
  const when = [
    moment(endsAt) + (isEstimate ? ' (an estimate)' : ''),
    endsAtEpoch && `${one('epoch')} ${endsAtEpoch}`,
  ];
  const left =
    status === 'CLAIMABLE' ? badge('Claimable', 'good') : `In ${countdown(endsAt, isEstimate, now)}`;
  return [
    lines(isOwn ? 'Operator' : 'Delegator', hex(holder)),
    lines(left, quiet(when.filter(Boolean).join(', '))),
    amountWithSymbol(amount),
  ];
}

export function unbondingsCard(): Card {
  const list = (isOwn: boolean): string =>
    `unbondings(${NEWEST}, orderBy: endsAt, where: { isOwn: ${isOwn}, status_in: [UNBONDING, CLAIMABLE] }) {
      holder amount endsAt endsAtEpoch isEstimate isOwn status
    }`;
  return listCard<Unbondings>({
    id: 'unbondings',
    title: 'Unbonding',
    note: 'Unclaimed stake by chain time: the operator’s newest 50, then the delegators’',
    size: 'half',
    isLive: true,
    query: `query Unbondings($node: ID!) {
  node(id: $node) {
    claimableAt
    own: ${list(true)}
    delegated: ${list(false)}
  }
}`,
    variables: (scene) => network.hasUnbondings && ofNode(scene),
    render({ node }, { status }) {
      const { own = [], delegated = [], claimableAt } = node ?? {};
      const rows = [...own, ...delegated].map((unbonding) => unbondingRow(unbonding, status.timestamp));
      const isApart = claimableAt && own[0] && claimableAt !== own[0].endsAt;
      return [
        tableOr('No stake is on its way out.', 'Unbonding', ['Holder', 'Free', 'Amount'], rows),
        isApart &&
          html(
            'p',
            { class: 'remark' },
            `The contract allows the operator’s claim from ${moment(claimableAt)}.`,
          ),
      ];
    },
  });
}

export function changesCard(): Card {
  const title = 'Registry history';
  return listCard<{ registryChanges: { kind: string; address: string; timestamp: string }[] }>({
    id: 'changes',
    title,
    note: 'The newest 50',
    size: 'half',
    query: `query Changes($node: String!) {
  registryChanges(${NEWEST}, orderBy: id, where: { node: $node }) { kind address timestamp }
}`,
    variables: ofNode,
    render: ({ registryChanges }) => [
      tableOr(
        NONE_YET,
        title,
        ['Change', 'Time'],
        registryChanges.map(({ kind, address, timestamp }) => [
          lines(words(kind), hex(address)),
          moment(timestamp),
        ]),
      ),
    ],
  });
}

const PAYOUT_TONES = { CONFIRMED: 'good', PENDING: 'warn', FAILED: 'bad' } as const;

interface Payout {
  readonly kind: string;
  readonly status: keyof typeof PAYOUT_TONES;
  readonly amount: string;
  readonly decimals: number;
  readonly token: string | null;
  readonly fromDay: number | null;
  readonly toDay: number | null;
  readonly transactionHash: string;
  readonly timestamp: string | null;
}

function payoutRow(payout: Payout): Child[] {
  const { kind, status, amount, decimals, token, fromDay, toDay, timestamp, transactionHash } = payout;
  const days = fromDay !== null && toDay !== null && daysOf({ fromDay, toDay });
  const what = [words(kind), days, timestamp && moment(timestamp)].filter(Boolean).join(', ');
  const { symbol } = network.fees?.payouts.includes(kind) ? network.fees.token : network.token;
  return [
    lines(what, hex(transactionHash)),
    badge(words(status), PAYOUT_TONES[status]),
    token === null
      ? amountWithSymbol(amount, { symbol, decimals })
      : lines(amountWithSymbol(amount, { symbol: 'tokens', decimals }), hex(token)),
  ];
}

export function payoutsCard(): Card {
  const delegators = [...network.members].flatMap(
    (name) => /^PayoutKind\.(DELEGATOR_.*)/.exec(name)?.[1] ?? [],
  );
  return listCard<{ payouts: Payout[] }>({
    id: 'payouts',
    title: 'Payouts',
    note: 'The operator’s newest 50',
    size: 'half',
    query: `query Payouts($where: Payout_filter) {
  payouts(${NEWEST}, orderBy: timestamp, where: $where) { kind status amount decimals token fromDay toDay transactionHash timestamp }
}`,
    variables: ({ node }) =>
      network.hasPayouts && { where: { node, kind_not_in: delegators.length > 0 ? delegators : undefined } },
    render: ({ payouts }) => [
      tableOr(NONE_YET, 'Payouts', ['Payout', 'Status', 'Amount'], payouts.map(payoutRow)),
    ],
  });
}
