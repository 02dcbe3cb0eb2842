import { defineSchema, field, type Store } from '../../src/sdk/index.js';

const STATUSES = {
  COMMITTED: 'Every settlement of the epoch holds a header for it.',
  PENDING: 'A settlement lacks it, and not all of them have committed a later epoch.',
  MISSING: 'A settlement lacks it, and all of them have committed a later epoch.',
};

const VERDICTS = {
  MATCHES: 'Every committed header, and its extra data, is the derived one.',
  DIFFERS: 'A settlement holds something that no known encoding gives.',
  UNCOMMITTED: 'No settlement holds a header for it.',
  UNVERIFIABLE: 'The rules leave open what should have been committed.',
};

/** A contract on any chain. */
export interface Place {
  readonly chainId: bigint;
  readonly address: string;
}

/** A settlement that some sets, all of them from `fromEpoch` to `toEpoch`, are still waiting for. */
export interface Awaited extends Place {
  readonly fromEpoch: bigint;
  readonly toEpoch: bigint;
}

const IF_DERIVED = { nullable: true } as const;

export const { schema, handler, timer, poller, check } = defineSchema({
  nodeIds: 'address',
  kinds: {
    submission: {
      COMMIT: 'A header that the previous set signed.',
      GENESIS: "A header that the network's owner set, which may skip epochs.",
    },
    alert: {
      VALIDATOR_SET_DIFFERS: 'A committed validator set is not the one that the rules give.',
      SETTLEMENTS_DISAGREE: 'Two settlements hold different headers for one epoch.',
      EPOCH_MISSING: 'A settlement has skipped an epoch.',
    },
  },
  fields: {
    Signer: {
      key: field.bytes('The key as the registry holds it. Null for a mere sender of commits.', {
        nullable: true,
      }),
      keyTag: field.int("That key's tag.", { nullable: true }),
    },
    Submission: { headerHash: field.bytes('The hash of the header that was committed.') },
  },
  entities: {
    ValidatorSet: {
      kind: 'version',
      description: "An epoch's validator set as loomdex derived it. Its id is the epoch's number.",
      fields: {
        epoch: field.reference('Epoch', 'The epoch that it is of.'),
        captureTimestamp: field.time("The epoch's start, at which powers and keys count.", { indexed: true }),
        totalVotingPower: field.bigint('The power of its active members.', IF_DERIVED),
        quorumThreshold: field.bigint('The power that must sign the next header.', IF_DERIVED),
        root: field.bytes('The derived SSZ root of its members.', IF_DERIVED),
        headerHash: field.bytes('The hash of the derived header.', IF_DERIVED),
        encoding: field.string('The encoding that it is shown in, such as `fixed` or `trimmed`.', IF_DERIVED),
        status: field.enum(STATUSES, 'Whether its settlements hold a header for it.'),
        verdict: field.enum(VERDICTS, 'How what was committed compares with what was derived.'),
        reason: field.string('Why it differs, or cannot be verified.', { nullable: true }),
        /** A list of `Holding`, as JSON. */
        holdings: field.string(),
      },
    },
    /** The bulk of a set, kept apart so that a commit does not copy it. An epoch's last row counts. */
    SetContent: {
      kind: 'fact',
      fields: { epochNumber: field.bigint(undefined, { indexed: true }), content: field.string() },
    },
  },
  state: {
    nextEpoch: 0n,
    /** When that epoch starts; 0 until the driver has been asked. */
    nextEpochStart: 0,
    /** The last epoch's start, until a block has a later time. */
    openCapture: null as number | null,
    /** The epochs from `nextToDerive` up to, but not at, `nextToCapture` are waiting for another chain. */
    nextToCapture: 0n,
    nextToDerive: 0n,
    /** The last epoch in the logs of the settlement on the indexed chain. */
    lastLoggedEpoch: null as bigint | null,
    awaited: [] as readonly Awaited[],
    /** The encoding that matched last. */
    encoding: null as string | null,
  },
});

export type RelayStore = Store<typeof schema>;
