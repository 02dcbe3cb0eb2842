import { type Encoding, ENCODINGS } from './encodings.js';
import { extraData } from './extra-data.js';
import { type Header, HEADER_VERSION } from './header.js';
import { type DerivedSet, deriveSet } from './set.js';
import type { Capture, ExtraDatum } from './types.js';
import { hasOpenVaultOrder } from './validators.js';

export type Verdict = 'MATCHES' | 'DIFFERS' | 'UNCOMMITTED' | 'UNVERIFIABLE';

/** What one settlement holds for an epoch. */
export interface Commit {
  readonly header: Header;
  readonly headerHash: string;
  readonly extraData: readonly ExtraDatum[];
}

export interface Finding {
  readonly verdict: Verdict;
  /** Why the verdict is DIFFERS or UNVERIFIABLE. */
  readonly reason: string | null;
}

/** A finding, and the derived set that it rests on. */
export type Comparison = Finding & { readonly set: DerivedSet };

/** The set in the encoding that gives a header hash, trying the expected encoding first. */
function matchingSet(capture: Capture, expected: DerivedSet, headerHash: string): DerivedSet | null {
  if (expected.headerHash === headerHash) return expected;
  for (const encoding of ENCODINGS) {
    const set = deriveSet(capture, encoding);
    if (set.headerHash === headerHash) return set;
  }
  return null;
}

function explainMismatch(capture: Capture, derived: Header, committed: Header): Finding {
  if (committed.version !== HEADER_VERSION) {
    return {
      verdict: 'UNVERIFIABLE',
      reason: `The rules of header version ${committed.version} are not known.`,
    };
  }
  const fields = (Object.keys(derived) as (keyof Header)[]).filter(
    (name) => derived[name] !== committed[name],
  );
  if (fields.join() === 'validatorsSszMRoot' && capture.operators.some(hasOpenVaultOrder)) {
    return { verdict: 'UNVERIFIABLE', reason: 'The rules do not order the vaults that share an address.' };
  }
  const details = fields.map(
    (name) => ` Its ${name} is ${committed[name]}, and ${derived[name]} was derived.`,
  );
  return { verdict: 'DIFFERS', reason: `No known encoding gives the committed header.${details.join('')}` };
}

/** A verifier checks the next header against the extra data, so a right header is not enough. */
function compareExtraData({ config }: Capture, set: DerivedSet, commit: Commit): Finding {
  const derived = extraData(set.members, config.requiredKeyTags, config.verificationType);
  if (!derived) {
    const reason = `The header matches, but verification type ${config.verificationType} is not known.`;
    return { verdict: 'UNVERIFIABLE', reason };
  }
  const committed = new Map(commit.extraData.map(({ key, value }) => [key, value]));
  const wrong = derived.find(({ key, value }) => value !== null && value !== committed.get(key));
  if (wrong)
    return { verdict: 'DIFFERS', reason: `The header matches, but the extra data at ${wrong.key} does not.` };
  const open = derived.find(({ value }) => value === null);
  if (!open) return { verdict: 'MATCHES', reason: null };
  const reason = `The header matches, but the rules do not determine the extra data at ${open.key}.`;
  return { verdict: 'UNVERIFIABLE', reason };
}

function compareCommit(capture: Capture, expected: DerivedSet, commit: Commit): Comparison {
  const set = matchingSet(capture, expected, commit.headerHash);
  if (!set) return { ...explainMismatch(capture, expected.header, commit.header), set: expected };
  return { ...compareExtraData(capture, set, commit), set };
}

const WORST_FIRST: readonly Verdict[] = ['DIFFERS', 'UNVERIFIABLE', 'MATCHES'];

/**
 * Compares an epoch's commits with the set that the rules give. The worst commit decides.
 * `encoding` is tried first, and is the one shown if no commit matches any.
 */
export function compareCommits(capture: Capture, commits: readonly Commit[], encoding: Encoding): Comparison {
  const expected = deriveSet(capture, encoding);
  const comparisons = commits.map((commit) => compareCommit(capture, expected, commit));
  const [worst] = comparisons.toSorted(
    (a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict),
  );
  const set =
    comparisons.find((one, index) => one.set.headerHash === commits[index]?.headerHash)?.set ?? expected;
  return { verdict: worst?.verdict ?? 'UNCOMMITTED', reason: worst?.reason ?? null, set };
}
