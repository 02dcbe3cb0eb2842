import { blockOfSql, formatPositionSql } from '../positions.js';
import { sql } from '../../postgres/sql.js';
import { isVisible, type View } from '../view.js';
import type { Source } from './source.js';

export function payoutSource(view: View): Source {
  const { token, fees } = view.model.network;
  const decimals = fees
    ? sql`CASE WHEN kind = ANY(${fees.payouts}) THEN ${fees.token.decimals}::integer ELSE ${token.decimals}::integer END`
    : sql`${token.decimals}::integer`;
  const claims = sql`
    SELECT ${formatPositionSql(sql`id`)} COLLATE "C" AS id, kind, 'CONFIRMED' COLLATE "C" AS status, node_id, recipient,
           amount, ${decimals} AS decimals, NULL::bytea AS token, NULL::numeric(78) AS received,
           NULL::integer AS from_day, NULL::integer AS to_day, transaction_hash,
           ${blockOfSql(sql`id`)} AS block_number, timestamp
    FROM claims WHERE ${isVisible(sql`id`, view)}`;
  // The ledger is written apart from the index, so at the head it may be ahead of it.
  const rewards = sql`
    SELECT ('reward-' || lpad(id::text, 10, '0')) COLLATE "C", 'VALIDATOR_REWARD' COLLATE "C", status, node_id,
           recipient, amount, decimals, token, received, from_day, to_day, transaction_hash, block_number, timestamp
    FROM payout_ledger WHERE ${view.isHead ? sql`true` : sql`block_number <= ${view.block}`}`;
  return {
    from: sql`(${claims} UNION ALL ${rewards}) t`,
    columns: {
      kind: sql`t.kind`,
      status: sql`t.status`,
      recipient: sql`t.recipient`,
      amount: sql`t.amount`,
      decimals: sql`t.decimals`,
      token: sql`t.token`,
      received: sql`t.received`,
      fromDay: sql`t.from_day`,
      toDay: sql`t.to_day`,
      transactionHash: sql`t.transaction_hash`,
      blockNumber: sql`t.block_number`,
      timestamp: sql`t.timestamp`,
    },
    changedBlock: sql`t.block_number`,
  };
}
