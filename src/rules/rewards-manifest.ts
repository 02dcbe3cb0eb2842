import { createHash } from 'node:crypto';
import { z } from 'zod';
import { MOST_DECIMALS, NATIVE_DECIMALS, type Precision } from './tokens.js';

export const MANIFEST_FILE = 'rewards_manifest.json';
export const REWARDS_FILE = 'validator_rewards.json';

/** Of a reward file as loomdex writes it, so that saving it in another encoding or with other line ends is no edit. */
export function rewardsChecksum(text: string): string {
  return createHash('sha256')
    .update(`${text.replace(/\r\n?/g, '\n').trim()}\n`)
    .digest('hex');
}

const count = z.int().nonnegative();
const day = z.int().positive();
const wei = z.string().regex(/^\d{1,100}$/);
const address = z.string().regex(/^0x[0-9a-fA-F]{40}$/);
const nodeId = z.union([count, z.string().regex(/^0x[0-9a-f]{40}$/)]);

/** What a reward file was worked out from, so that anyone can work it out again. docs/paying/rewards.md has each key. */
export const rewardsManifestSchema = z.object({
  /** Rises only if a key changes its meaning. Keys may be added without it. */
  format_version: z.literal(1),
  chain_id: z.int().positive(),
  data_market: address,
  simulated: z.boolean(),
  /** What the amounts count. Left out for the first release's: the chain's own token, rounded to two places. */
  token: z
    .object({
      symbol: z.string(),
      decimals: count.max(MOST_DECIMALS),
      address: address.optional(),
      reward_places: count.optional(),
    })
    .optional(),
  day_start: day,
  day_end: day,
  policy: z.object({
    daily_pool_wei: wei,
    split: z.enum(['EVEN', 'PROPORTIONAL', 'DUTIES']),
    submitted_weight: count,
    completed_weight: count,
    min_submitted: count,
    daily_cap_wei: wei.nullable(),
    excluded_nodes: z.array(nodeId),
    min_duty_rate_bps: count.optional(),
    lock_up_bonuses: z.array(z.object({ days: count, bps: count })).optional(),
  }),
  last_block_number: count,
  last_block_hash: z.string().regex(/^0x[0-9a-f]{64}$/),
  /** Whether the window could no longer be reorganised when the files were written. */
  finalized: z.boolean(),
  pool_wei: wei,
  distributed_wei: wei,
  undistributed_wei: wei,
  submissions_without_node: count,
  nodes: z.array(
    z.object({
      id: nodeId,
      owner: address,
      /** The `owner` of the reward file: the roster's address, or else the node's owner. */
      payout_address: address,
      days_active: count,
      /** Exact. The reward file, which is what gets paid, may have it rounded. */
      amount_wei: wei,
      commission_wei: wei,
      lock_up_days: count.nullable().optional(),
    }),
  ),
  /** Of the bytes of validator_rewards.json, in lower-case hex as `sha256sum` prints it. */
  validator_rewards_sha256: z.string().regex(/^[0-9a-f]{64}$/),
});

export type RewardsManifest = z.infer<typeof rewardsManifestSchema>;

export function precisionOf({ token }: Pick<RewardsManifest, 'token'>): Precision {
  return token
    ? { decimals: token.decimals, rewardPlaces: token.reward_places }
    : { decimals: NATIVE_DECIMALS, rewardPlaces: 2 };
}
