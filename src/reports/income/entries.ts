// What one node's operator earned, and was paid, in a window.
import type { Fees, NetworkDescription, Token } from '../../model/description.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { bpsOn, commissionOf } from '../../rules/commission.js';
import type { Amounts } from '../../rules/earnings.js';
import type { NodeId } from '../../rules/node-id.js';
import type { Policy } from '../../rules/rewards.js';
import { blockOfSql } from '../../store/positions.js';
import { knownSum } from '../../store/rollups/reward-tallies.js';
import { rowsOf } from '../../store/sources/rows.js';
import { inBlocks } from '../../store/view.js';
import { readStatement } from '../rewards/statement.js';
import type { Source } from '../source.js';

/** What a node earned in one token on one day. */
export interface Earning extends Amounts {
  readonly kind: 'REWARD' | 'FEE';
  readonly day: number;
  readonly token: Token;
  /** Set where one transaction earned all of it. */
  readonly transactionHash: string | null;
}

export interface Payment {
  readonly kind: string;
  readonly block: number;
  readonly timestamp: number;
  readonly amount: bigint;
  readonly token: Token;
  readonly recipient: string;
  readonly transactionHash: string;
}

const ONLY_TRANSACTION = sql`CASE WHEN count(DISTINCT hash) = 1 THEN (array_agg(hash))[1] END`;

/** Sums a table of `day`, `hash`, `amount`, `own` and `commission` by day. */
async function sumByDay(
  { session }: Source,
  kind: Earning['kind'],
  token: Token,
  parts: Sql,
): Promise<Earning[]> {
  const rows = await session.rows<Omit<Earning, 'kind' | 'token'>>(sql`
    SELECT day, ${knownSum(sql`amount`)} AS amount, ${knownSum(sql`own`)} AS "operatorAmount",
           ${knownSum(sql`commission`)} AS commission, ${ONLY_TRANSACTION} AS "transactionHash"
    FROM (${parts}) parts GROUP BY day ORDER BY day`);
  return rows.map((row) => ({ ...row, kind, token }));
}

function chainRewards(source: Source, node: NodeId): Promise<Earning[]> {
  const { fromBlock, toBlock } = source.window;
  const parts = sql`
    SELECT day_id AS day, transaction_hash AS hash, amounts[place] AS amount, operator_amounts[place] AS own,
           commissions[place] AS commission
    FROM reward_lists, unnest(array_positions(node_ids, ${node})) place WHERE ${inBlocks(sql`id`, fromBlock, toBlock)}`;
  return sumByDay(source, 'REWARD', source.head.model.network.token, parts);
}

async function policyRewards(source: Source, node: NodeId, policy: Policy): Promise<Earning[]> {
  const line = (await readStatement(source, policy)).lines.find((each) => each.node === node);
  if (!line) return [];
  const { token } = source.head.model.network;
  return line.days.map(({ day, amount }) => ({
    ...{ kind: 'REWARD', day, token, amount, operatorAmount: amount, transactionHash: null },
    commission: commissionOf(amount, bpsOn(line.member.schedule, day)),
  }));
}

function feesOf(source: Source, node: NodeId, { entity, token }: Fees): Promise<Earning[]> {
  const { head, window } = source;
  const parts = sql`
    SELECT "dayId" AS day, "transactionHash" AS hash, amount, commission AS own, commission
    FROM ${rowsOf(head.model.of(entity), head)} fees
    WHERE node = ${node} AND ${inBlocks(sql`id`, window.fromBlock, window.toBlock)}`;
  return sumByDay(source, 'FEE', token, parts);
}

export async function readEarnings(source: Source, node: NodeId, policy: Policy): Promise<Earning[]> {
  const { rewards, fees } = source.head.model.network;
  return [
    ...(rewards === 'chain' ? await chainRewards(source, node) : []),
    ...(rewards === 'policy' ? await policyRewards(source, node, policy) : []),
    ...(fees ? await feesOf(source, node, fees) : []),
  ];
}

/** A delegator's claim names the node that it staked with, but is not the operator's money. */
async function readClaims({ session, head, window }: Source, node: NodeId): Promise<Payment[]> {
  const { token, fees } = head.model.network;
  const claims = await session.rows<Omit<Payment, 'token'>>(sql`
    SELECT kind, ${blockOfSql(sql`id`)} AS block, timestamp, amount, recipient, transaction_hash AS "transactionHash"
    FROM claims WHERE node_id = ${node} AND ${inBlocks(sql`id`, window.fromBlock, window.toBlock)}
      AND amount > 0 AND NOT starts_with(kind, 'DELEGATOR_') ORDER BY id`);
  return claims.map((claim) => ({
    ...claim,
    token: fees?.payouts.includes(claim.kind) ? fees.token : token,
  }));
}

/** The ledger knows a token by its address, which then stands in for the symbol of any but the network's own. */
function tokenOf({ token }: NetworkDescription, address: string | null, decimals: number): Token {
  return address === (token.address?.toLowerCase() ?? null)
    ? token
    : { symbol: address ?? 'native', decimals };
}

/** Of a short payment, what arrived. */
async function readLedger({ session, head, window }: Source, node: NodeId): Promise<Payment[]> {
  const entries = await session.rows<
    Omit<Payment, 'token'> & { address: string | null; decimals: number }
  >(sql`
    SELECT 'VALIDATOR_REWARD' AS kind, block_number AS block, timestamp, coalesce(received, amount) AS amount, recipient,
           transaction_hash AS "transactionHash", token AS address, decimals
    FROM payout_ledger WHERE node_id = ${node} AND (status = 'CONFIRMED' OR failure = 'SHORT')
      AND block_number BETWEEN ${window.fromBlock} AND ${window.toBlock} ORDER BY id`);
  return entries.map((entry) => ({
    ...entry,
    token: tokenOf(head.model.network, entry.address, entry.decimals),
  }));
}

/** Those that were made in the window's blocks, in chain order. */
export async function readPayments(source: Source, node: NodeId): Promise<Payment[]> {
  return [...(await readClaims(source, node)), ...(await readLedger(source, node))].sort(
    (a, b) => a.block - b.block,
  );
}
