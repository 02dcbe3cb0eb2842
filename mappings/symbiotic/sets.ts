// Stores an epoch's set with its status and verdict, and raises the alerts that follow from a change in them.
import { fromJson, toJson } from '../../src/sdk/index.js';
import { readCapture, type Terms } from './capture.js';
import { nameOf } from './config.js';
import { updateOperators } from './operators.js';
import { encodingName, encodingNamed } from './rules/encodings.js';
import { extraData, VERIFICATION_TYPES } from './rules/extra-data.js';
import type { DerivedSet, Member } from './rules/set.js';
import { disagree, statusOf } from './rules/status.js';
import type { Capture, ExtraDatum } from './rules/types.js';
import { type Commit, compareCommits } from './rules/verdict.js';
import type { Place, RelayStore } from './schema.js';

/** What one settlement holds for one epoch. */
export interface Holding extends Place {
  readonly commit: Commit | null;
  readonly hasMovedOn: boolean;
}

export interface Content {
  readonly members: readonly Member[];
  readonly extraData: Readonly<Record<keyof typeof VERIFICATION_TYPES, readonly ExtraDatum[] | null>>;
}

type SetRow = NonNullable<ReturnType<RelayStore['entities']['ValidatorSet']['get']>>;
type Outcome = Omit<SetRow, 'id' | 'epoch' | 'captureTimestamp' | 'status' | 'holdings'>;

const NOT_DERIVED = {
  totalVotingPower: null,
  quorumThreshold: null,
  root: null,
  headerHash: null,
  encoding: null,
};

export function holdingsOf(row: Pick<SetRow, 'holdings'>): readonly Holding[] {
  return fromJson(row.holdings) as Holding[];
}

function saveContent(
  store: RelayStore,
  { epoch, config, operators }: Capture,
  { members }: DerivedSet,
): void {
  const dataFor = (type: number): ExtraDatum[] | null => extraData(members, config.requiredKeyTags, type);
  const content: Content = {
    members,
    extraData: { SIMPLE: dataFor(VERIFICATION_TYPES.SIMPLE), ZK: dataFor(VERIFICATION_TYPES.ZK) },
  };
  store.entities.SetContent.add({ epochNumber: epoch, content: toJson(content) });
  if (epoch + 1n >= store.state.nextToDerive) updateOperators(store, operators, members);
}

async function derive(
  store: RelayStore,
  terms: Terms,
  commits: readonly Commit[],
  before?: SetRow,
): Promise<Outcome> {
  const capture = await readCapture(store.chains, terms);
  if (typeof capture === 'string')
    return { ...NOT_DERIVED, verdict: commits.length > 0 ? 'UNVERIFIABLE' : 'UNCOMMITTED', reason: capture };

  const { verdict, reason, set } = compareCommits(capture, commits, encodingNamed(store.state.encoding));
  const { header, headerHash } = set;
  const encoding = encodingName(set.encoding);
  if (verdict === 'MATCHES') store.state.encoding = encoding;
  if (before?.headerHash !== headerHash || before.encoding !== encoding) saveContent(store, capture, set);
  const { totalVotingPower, quorumThreshold, validatorsSszMRoot: root } = header;
  return { verdict, reason, totalVotingPower, quorumThreshold, root, headerHash, encoding };
}

function outcomeOf({
  verdict,
  reason,
  totalVotingPower,
  quorumThreshold,
  root,
  headerHash,
  encoding,
}: SetRow): Outcome {
  return { verdict, reason, totalVotingPower, quorumThreshold, root, headerHash, encoding };
}

function commitsOf(holdings: readonly Holding[]): Commit[] {
  return holdings.flatMap(({ commit }) => commit ?? []);
}

function raiseAlerts({ alerts }: RelayStore, row: Omit<SetRow, 'id'>, before: SetRow | undefined): void {
  const holdings = holdingsOf(row);
  const held = holdings
    .flatMap((each) => (each.commit ? `${nameOf(each)} holds ${each.commit.headerHash}` : []))
    .join(', ');
  if (row.verdict === 'DIFFERS' && before?.verdict !== 'DIFFERS') {
    alerts.raise(
      'VALIDATOR_SET_DIFFERS',
      `The validator set committed for epoch ${row.epoch} is not the derived one: ${held}. ${row.reason ?? ''}`,
    );
  }
  if (disagree(commitsOf(holdings)) && !(before && disagree(commitsOf(holdingsOf(before))))) {
    alerts.raise('SETTLEMENTS_DISAGREE', `The settlements disagree on epoch ${row.epoch}: ${held}.`);
  }
  if (row.status === 'MISSING') {
    const lacking = holdings.filter(({ commit }) => !commit).map(nameOf);
    alerts.raise('EPOCH_MISSING', `Epoch ${row.epoch} was never committed to ${lacking.join(' or ')}.`);
  }
}

/** A set is finished, and leaves the handlers' memory, once no commit can change it. */
export async function saveSet(store: RelayStore, terms: Terms, holdings: readonly Holding[]): Promise<void> {
  const sets = store.entities.ValidatorSet;
  const id = String(terms.epoch);
  const before = sets.get(id);
  const commits = commitsOf(holdings);
  const isJudged = before && commitsOf(holdingsOf(before)).length === commits.length;
  const row = {
    ...(isJudged ? outcomeOf(before) : await derive(store, terms, commits, before)),
    epoch: terms.epoch,
    captureTimestamp: Number(terms.timestamp),
    status: statusOf(
      holdings.map(({ commit, hasMovedOn }) => ({ isCommitted: commit !== null, hasMovedOn })),
    ),
    holdings: toJson(holdings),
  };
  sets.set(id, row);
  raiseAlerts(store, row, before);
  if (row.status !== 'PENDING' || holdings.length === 0) sets.finish(id);
}
