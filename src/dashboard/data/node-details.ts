import { network } from '../network.js';
import { ask } from './client.js';
import type { NodeStatus } from './nodes.js';
import { AFTER, askAll, paged } from './paging.js';

const nodeQuery = (): string => `query Node($node: ID!) {
  node(id: $node) {
    performance { done missed rate rank rankedCount }
    duties(first: 100, orderBy: id, orderDirection: desc) { status epoch { number } }
    id name status owner validatorAddress stake unbondingEndsAt claimableAt
    ${network().hasRewards ? 'commissionBps' : ''} ${network().hasOutstanding ? 'payoutAddress' : ''}
  }
}`;

interface Profile {
  readonly id: string;
  readonly performance: Readonly<
    Record<'done' | 'missed' | 'rankedCount', number> & Record<'rate' | 'rank', number | null>
  >;
  /** Newest first. */
  readonly duties: readonly {
    status: 'PENDING' | 'DONE' | 'MISSED' | 'UNKNOWN';
    epoch: { number: string };
  }[];
  readonly name: string | null;
  readonly status: NodeStatus;
  readonly owner: string | null;
  readonly validatorAddress: string | null;
  readonly payoutAddress?: string;
  readonly stake: string;
  readonly commissionBps?: number | null;
  readonly unbondingEndsAt: string | null;
  readonly claimableAt: string | null;
}

interface Signer {
  readonly id: string;
  readonly isAuthorized: boolean;
  readonly submitted: number;
}

interface Change {
  readonly kind: string;
  readonly address: string;
  readonly timestamp: string;
}

export interface Payout {
  readonly kind: string;
  readonly status: 'PENDING' | 'CONFIRMED' | 'FAILED';
  readonly amount: string;
  readonly fromDay: number | null;
  readonly toDay: number | null;
  readonly transactionHash: string;
  readonly timestamp: string | null;
}

export interface NodeDetails extends Profile {
  readonly signers: readonly Signer[];
  readonly changes: readonly Change[];
  readonly payouts: readonly Payout[];
}

export async function readNodeDetails(id: string): Promise<NodeDetails | null> {
  const variables = { node: id };
  const list = <Row>(root: string, fields: string): Promise<Row[]> =>
    askAll(
      `query OfNode($node: String!, ${AFTER}) { ${root}(${paged('node: $node')}) { id ${fields} } }`,
      variables,
    );
  const [{ node }, signers, changes, payouts] = await Promise.all([
    ask<{ node: Profile | null }>(nodeQuery(), variables),
    list<Signer>('signers', 'isAuthorized submitted'),
    list<Change>('registryChanges', 'kind address timestamp'),
    list<Payout>('payouts', 'kind status amount fromDay toDay transactionHash timestamp'),
  ]);
  return node && { ...node, signers, changes, payouts };
}
