import type { DayWindow } from '../../rules/window.js';
import { orRefusal } from './client.js';
import { sumOf } from './days.js';
import { fieldsOf, has, hasWorkShares, network } from './network.js';
import { AFTER, askAll, paged } from './paging.js';

export type NodeStatus = 'MINTED' | 'ACTIVE' | 'INACTIVE' | 'UNBONDING' | 'UNBONDED' | 'WITHDRAWN';

export interface NodeName {
  readonly id: string;
  readonly name: string | null;
}

export interface Performance {
  readonly done: number;
  readonly missed: number;
  readonly rate: number | null;
  readonly rank: number | null;
  readonly rankedCount: number;
}

/** What is true of a node now, whatever the window. */
export interface NodeState extends NodeName {
  readonly status: NodeStatus;
  readonly stake: string;
  readonly delegatedStake: string;
  readonly commissionBps?: number | null;
  readonly lockUpEndsAt: string | null;
  readonly earliestShutdownDate: string | null;
}

/** A contract may go on showing a stake that has been claimed. */
export function ownStakeOf({ status, stake }: NodeState): bigint {
  return status === 'WITHDRAWN' ? 0n : BigInt(stake);
}

export type Rewards = Readonly<Record<'amount' | 'operatorAmount' | 'outstanding', bigint | null>>;

/** A node's figures in a window. One that could not be read is left out. */
export interface NodeFigures {
  readonly performance?: Performance;
  /** Null if it did no work in the window. */
  readonly reliability?: { readonly uptime: number; readonly submitted: number } | null;
  readonly rewards?: Rewards;
}

interface OwnUnbonding {
  readonly node: { readonly id: string } | null;
  readonly endsAt: string;
  readonly isEstimate: boolean;
}

export interface NodeRow extends NodeState, NodeFigures {
  readonly unbonding: OwnUnbonding | undefined;
}

export interface NodeTable {
  readonly rows: readonly NodeRow[];
  /** Why some figures are left out. */
  readonly refusals: readonly string[];
}

/** The days to read, and the one node to keep to, if any. */
interface Scope {
  readonly window: DayWindow;
  readonly node?: string | undefined;
  inParts<Row>(days: number, read: (part: DayWindow) => Promise<readonly Row[]>): Promise<Row[]>;
}

const DAYS = '(fromDay: $fromDay, toDay: $toDay)';
const UNBONDINGS = `query Unbondings(${AFTER}) {
  unbondings(${paged('isOwn: true', 'status: UNBONDING')}) { id node { id } endsAt isEstimate }
}`;

export const stateFields = (): string =>
  `name status stake delegatedStake lockUpEndsAt earliestShutdownDate ${fieldsOf('Node', 'commissionBps')}`;

const figureFields = (): Record<keyof NodeFigures, string | false> => ({
  performance: network.hasDuties && `performance${DAYS} { done missed rate rank rankedCount }`,
  reliability: hasWorkShares() && `reliability${DAYS} { uptime submitted }`,
  rewards:
    has('Node.rewards') &&
    `rewards${DAYS} { ${fieldsOf('NodeRewards', 'amount', 'operatorAmount', 'outstanding')} }`,
});

function queryOf(fields: readonly (string | false)[], isOfOne = false): string {
  const selection = ['id', ...fields].filter(Boolean).join('\n    ');
  const variables = [selection.includes(DAYS) && '$fromDay: Int, $toDay: Int', isOfOne && '$node: ID', AFTER];
  return `query Nodes(${variables.filter(Boolean).join(', ')}) {
  nodes(${isOfOne ? paged('id: $node') : paged()}) {
    ${selection}
  }
}`;
}

/** For GraphiQL. The page asks for each figure apart, so that one which is refused costs no other. */
export const nodesQuery = (): string => queryOf([stateFields(), ...Object.values(figureFields())]);

export async function readFigures(
  scope: Scope,
): Promise<{ of(id: string): NodeFigures; refusals: string[] }> {
  const [{ window, node }, fields] = [scope, figureFields()];
  const read = async (field: string | false, days: DayWindow): Promise<(NodeName & NodeFigures)[]> =>
    field ? askAll(queryOf([field], node !== undefined), { ...days, node }) : [];
  const answers = await Promise.all([
    orRefusal(read(fields.performance, window)),
    orRefusal(read(fields.reliability, window)),
    orRefusal(scope.inParts(60, (part) => read(fields.rewards, part))),
  ]);
  return {
    refusals: [...new Set(answers.flatMap(({ refusal }) => refusal ?? []))],
    of(id) {
      const [duties, work, parts = []] = answers.map(({ data }) => data?.filter((row) => row.id === id));
      const total = (key: keyof Rewards): bigint | null => sumOf(parts.map(({ rewards }) => rewards?.[key]));
      return {
        performance: duties?.[0]?.performance,
        reliability: work?.[0]?.reliability,
        rewards: parts[0] && {
          amount: total('amount'),
          operatorAmount: total('operatorAmount'),
          outstanding: total('outstanding'),
        },
      };
    },
  };
}

/** With no scope, as before the first day has closed, the nodes come without figures. */
export async function readNodes(scope: Scope | undefined): Promise<NodeTable> {
  const [nodes, unbondings, figures] = await Promise.all([
    askAll<NodeState>(queryOf([stateFields()]), {}),
    askAll<OwnUnbonding>(UNBONDINGS, {}),
    scope && readFigures(scope),
  ]);
  const latest = new Map(unbondings.map((unbonding) => [unbonding.node?.id, unbonding]));
  return {
    rows: nodes.map((node) => ({ ...node, ...figures?.of(node.id), unbonding: latest.get(node.id) })),
    refusals: figures?.refusals ?? [],
  };
}
