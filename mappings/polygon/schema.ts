import { defineSchema, field, type NodeOf, type Store as StoreOf } from '../../src/sdk/index.js';

export const { schema, handler, check } = defineSchema({
  nodeIds: 'number',
  kinds: {
    submission: { SIGNATURE: 'A signature of a checkpoint that the contract counted.' },
    payout: {
      DELEGATOR_REWARD_CLAIM: 'Rewards that a delegator claimed.',
      DELEGATOR_STAKE_RETURN: 'Stake that a delegator claimed after its unbonding.',
    },
  },
  fields: {
    Node: {
      activationEpoch: field.bigint('The first checkpoint that it was due to sign.', { nullable: true }),
      deactivationEpoch: field.bigint('The first checkpoint that it is no longer due to sign.', {
        nullable: true,
      }),
      // The block of its last restake.
      restakedBlock: field.int(undefined, { nullable: true }),
      // The epoch in which it last changed its commission, if that log was read.
      commissionEpoch: field.bigint(undefined, { nullable: true }),
    },
    Epoch: {
      headerBlockId: field.bigint("RootChain's id of the checkpoint. Unlike its number, it can repeat."),
      root: field.bytes('The root of the Polygon blocks that it covers.'),
      sourceBegin: field.bigint('The first Polygon block that it covers.'),
      sourceEnd: field.bigint('The last Polygon block that it covers.'),
      reward: field.bigint("All that it paid, with the proposer's bonus."),
      proposerAddress: field.bytes('The key that proposed it.'),
      proposer: field.reference('Node', "That key's validator.", { nullable: true }),
    },
    Unbonding: { fromEpoch: field.bigint('The epoch from which the withdrawal delay is counted.') },
  },
  state: {
    // As StakeManager is initialised.
    ...{ currentEpoch: 1n, withdrawalDelay: 8192n, proposerBonus: 10n },
    /** The epoch in which a late start began, or 0. */
    startEpoch: 0n,
  },
});

export type Store = StoreOf<typeof schema>;
export type Validator = NodeOf<typeof schema>;

export const NOBODY = `0x${'0'.repeat(40)}`;
/** RootChain's ids rise by this much with each checkpoint. */
export const HEADER_BLOCK_STEP = 10_000n;
export const BPS_IN_PERCENT = 100;
