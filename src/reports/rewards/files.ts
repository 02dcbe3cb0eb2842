import { compareNodeIds } from '../../rules/node-id.js';
import {
  MANIFEST_FILE,
  precisionOf,
  REWARDS_FILE,
  rewardsChecksum,
  type RewardsManifest,
} from '../../rules/rewards-manifest.js';
import type { DaySplit } from '../../rules/rewards.js';
import type { Precision } from '../../rules/tokens.js';
import { payeeOf } from '../../store/roster.js';
import { checksummed } from '../format/checksum.js';
import { type Columns, csvFile } from '../format/csv.js';
import { type Json, jsonFile } from '../format/json.js';
import { roundedTokens } from '../format/literal.js';
import type { File } from '../output.js';
import { isFinal } from '../source.js';
import type { Line, Statement } from './statement.js';

function columnsOf(token: Precision): Columns<Line> {
  return {
    id: (line) => line.node,
    owner: (line) => checksummed(payeeOf(line.member)),
    daysActive: (line) => line.daysActive,
    totalRewards: (line) => roundedTokens(line.amount, token),
  };
}

function recordOf(columns: Columns<Line>, line: Line): Json {
  return Object.fromEntries(Object.entries(columns).map(([key, cell]) => [key, cell(line)]));
}

function tokenOf({ token }: Statement): Pick<RewardsManifest, 'token'> {
  const { symbol, decimals, address, rewardPlaces } = token;
  const usual = precisionOf({});
  if (address === undefined && decimals === usual.decimals && rewardPlaces === usual.rewardPlaces) return {};
  return {
    token: {
      symbol,
      decimals,
      ...(address !== undefined && { address: checksummed(address) }),
      ...(rewardPlaces !== undefined && { reward_places: rewardPlaces }),
    },
  };
}

/** For a day with a share. Where shares differ, `rewardPerNode` is their mean. */
function dailyOf({ day, shares, distributed }: DaySplit, { policy, token }: Statement): Json {
  const byNode = Object.fromEntries(shares.map(({ node, amount }) => [node, roundedTokens(amount, token)]));
  return {
    day,
    activeNodes: shares.map(({ node }) => node),
    activeCount: shares.length,
    rewardPerNode: roundedTokens(distributed / BigInt(shares.length), token),
    ...((policy.split !== 'EVEN' || policy.lockUpBonuses.length > 0) && { rewardByNode: byNode }),
  };
}

function manifestOf(statement: Statement, rewardsFile: string): RewardsManifest {
  const { source, policy, split } = statement;
  const hasBonus = policy.lockUpBonuses.length > 0;
  return {
    format_version: 1,
    chain_id: source.deployment.chainId,
    data_market: checksummed(source.deployment.mainContract),
    simulated: source.deployment.isSimulated,
    ...tokenOf(statement),
    day_start: source.window.fromDay,
    day_end: source.window.toDay,
    policy: {
      daily_pool_wei: String(policy.dailyPool),
      split: policy.split,
      submitted_weight: policy.submittedWeight,
      completed_weight: policy.completedWeight,
      min_submitted: policy.minSubmitted,
      daily_cap_wei: policy.dailyCap?.toString() ?? null,
      excluded_nodes: [...new Set(policy.excludedNodes)].sort(compareNodeIds),
      ...(policy.minDutyRateBps > 0 && { min_duty_rate_bps: policy.minDutyRateBps }),
      ...(hasBonus && { lock_up_bonuses: [...policy.lockUpBonuses] }),
    },
    last_block_number: source.window.toBlock,
    last_block_hash: statement.lastBlockHash,
    finalized: isFinal(source),
    pool_wei: String(split.pool),
    distributed_wei: String(split.distributed),
    undistributed_wei: String(split.undistributed),
    submissions_without_node: statement.submissionsWithoutNode,
    nodes: statement.lines.map(({ node, member, daysActive, amount, commission }) => ({
      id: node,
      owner: checksummed(member.owner ?? payeeOf(member)),
      payout_address: checksummed(payeeOf(member)),
      days_active: daysActive,
      amount_wei: String(amount),
      commission_wei: String(commission),
      ...(hasBonus && { lock_up_days: member.lockUpDays }),
    })),
    validator_rewards_sha256: rewardsChecksum(rewardsFile),
  };
}

export function rewardFiles(statement: Statement): File[] {
  const { lines, split, token } = statement;
  const columns = columnsOf(token);
  const rewards = jsonFile(lines.map((line) => recordOf(columns, line)));
  const days = split.days.filter(({ shares }) => shares.length > 0);
  return [
    [REWARDS_FILE, rewards],
    ['validator_rewards.csv', csvFile(columns, lines)],
    ['daily_rewards.json', jsonFile(days.map((day) => dailyOf(day, statement)))],
    [MANIFEST_FILE, jsonFile(manifestOf(statement, rewards))],
  ];
}
