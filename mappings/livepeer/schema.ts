import { defineSchema, field, type Store as StoreOf } from '../../src/sdk/index.js';

const REWARD_CUT = 'The part of its rewards that the orchestrator keeps, in millionths.';
const FEE_SHARE = 'The part of its fees that goes to all who stake with it, in millionths.';

/** The fields of `Delegate` in delegate.ts, which says what each means. */
const DELEGATE = {
  isInPool: field.boolean(),
  totalStake: field.bigint(),
  roundStake: field.bigint(),
  rewardCut: field.int(undefined, { nullable: true }),
  feeShare: field.int(undefined, { nullable: true }),
  roundFeeShare: field.int(undefined, { nullable: true }),
  lastRewardRound: field.int(undefined, { nullable: true }),
  rewardCaller: field.bytes(undefined, { nullable: true }),
  bonded: field.bigint(),
  factor: field.bigint(),
  claimRound: field.int(),
  claimFactor: field.bigint(),
  cumulativeRewards: field.bigint(),
};

export const { schema, handler, check } = defineSchema({
  nodeIds: 'address',
  kinds: {
    submission: { REWARD_CALL: "An orchestrator's call that mints its reward for a round." },
    payout: {
      FEE_WITHDRAWAL: 'Fees that an orchestrator withdrew. The amount is in wei of ETH, not LPT.',
      DELEGATOR_FEE_WITHDRAWAL: 'Fees that a delegator withdrew. The amount is in wei of ETH, not LPT.',
      DELEGATOR_STAKE_RETURN: 'Stake that a delegator withdrew after its unbonding.',
    },
    change: {
      ACTIVATED: 'It took a seat in the pool, and is due from the next round.',
      DEACTIVATED: 'It lost its seat or gave it up, and is not due from the next round.',
    },
    alert: { FEE_SHARE_CHANGED: "An orchestrator changed its delegators' share of its fees." },
  },
  fields: {
    Node: {
      totalStake: field.bigint('Its own stake and its delegated stake together.'),
      rewardCut: field.int(REWARD_CUT, { nullable: true }),
      feeShare: field.int(FEE_SHARE, { nullable: true }),
      lastRewardRound: field.int('The last round in which it called reward.', { nullable: true }),
      // The round in which it last took or lost a seat, if that log was read.
      seatRound: field.int(undefined, { nullable: true }),
    },
    Epoch: { totalActiveStake: field.bigint('The stake of all who were due, at the start of the round.') },
    Submission: {
      amount: field.bigint(
        "The LPT that it minted for the orchestrator and its delegators, after the treasury's cut.",
      ),
      commission: field.bigint("The orchestrator's cut of that."),
      treasuryAmount: field.bigint('The LPT that it minted for the treasury.'),
      activeStake: field.bigint(
        "The orchestrator's total stake at the start of the round, on which it was paid.",
      ),
    },
    Unbonding: { lockId: field.bigint("The lock's number among those of its holder.") },
  },
  entities: {
    Ticket: {
      kind: 'log',
      description: 'A winning ticket that was redeemed. Its amounts are in wei of ETH.',
      fields: {
        node: field.reference('Node', 'The orchestrator that it paid.'),
        gateway: field.bytes('Who issued it.', { indexed: true }),
        faceValue: field.bigint('What it promised.'),
        amount: field.bigint(
          'What it paid. That is less than its face value if the gateway had run out of funds.',
        ),
        commission: field.bigint("The orchestrator's cut of that.", { nullable: true }),
      },
    },
    RoundFee: {
      kind: 'version',
      description:
        'The fees of one orchestrator in one round, in wei of ETH. It exists once a ticket is redeemed.',
      fields: {
        node: field.reference('Node', 'The orchestrator.'),
        day: field.reference('Day', 'The round in which the tickets were redeemed.'),
        ticketCount: field.int('How many tickets were redeemed.'),
        amount: field.bigint('What they paid.'),
        commission: field.bigint("The orchestrator's cut of that.", { nullable: true }),
      },
    },
    CutChange: {
      kind: 'log',
      description: 'An orchestrator set its reward cut and its fee share.',
      fields: {
        node: field.reference('Node', 'The orchestrator.'),
        round: field.int('The round in which it did.'),
        rewardCut: field.int(REWARD_CUT),
        feeShare: field.int(FEE_SHARE),
      },
    },
    Delegate: { kind: 'version', fields: DELEGATE },
    // What was found of an orchestrator that turned up after a late start. `verify` takes it from here.
    FirstSight: { kind: 'fact', fields: { address: field.bytes(), ...DELEGATE } },
    // Each orchestrator's first reward after a late start, and the stake that was worked out for it. A check needs it.
    FirstReward: { kind: 'version', fields: { round: field.int(), stake: field.bigint() } },
  },
  state: {
    /** The round that was initialised last. */
    round: 0,
    /** When it was, or 0 if that log has not been read. */
    initialisedAt: 0,
    /** After a late start, an address that the index has not seen may have a past. */
    isLateStart: false,
    /** The round in which a late start began, or 0 if it found none. */
    startRound: 0,
    /** What one log says of the reward or the ticket that a later log of its transaction completes. */
    treasuryAmount: 0n,
    ticketAmount: 0n,
  },
});

export type Store = StoreOf<typeof schema>;
