// Who signed a checkpoint, and which of them the contract counts.
import { RootChain } from '../../abi/polygon/root-chain.js';
import { type Log, type Prefetch, recoverSigners } from '../../src/sdk/index.js';
import { type Checkpoint, findCall } from './checkpoint-call.js';
import { NOBODY, type schema } from './schema.js';

/** Half the order of secp256k1. The contract takes a signature with a higher s for nobody's. */
const HIGHEST_S = '7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0';
/** The contract adds 27 to a lower v. */
const RAISED_V: Readonly<Record<string, string>> = { '00': '1b', '01': '1c' };

export interface Vote {
  /** In the order in which they were sent. Null for a signature that is nobody's. */
  readonly signers: readonly (string | null)[];
  readonly isOldForm: boolean;
}

async function recoverVote(input: string, checkpoint: Checkpoint): Promise<Vote | undefined> {
  const call = findCall(input, checkpoint);
  if (!call) return undefined;
  const signatures = call.signatures.map(({ r, s, v }) =>
    s > HIGHEST_S ? '0x' : `0x${r}${s}${RAISED_V[v] ?? v}`,
  );
  return { signers: await recoverSigners(call.hash, signatures), isOldForm: call.isOldForm };
}

const votes = new WeakMap<Log, Promise<Vote | undefined>>();

/** Nothing if the transaction's input does not show the signatures. */
export function voteOf(log: Log, checkpoint: Checkpoint): Promise<Vote | undefined> {
  const vote = votes.get(log) ?? recoverVote(log.input ?? '', checkpoint);
  votes.set(log, vote);
  return vote;
}

/** Recovery is nearly all the work, so it starts on every core as soon as a range is fetched. */
export function recoverAhead({ logs, store }: Prefetch<typeof schema>): void {
  for (const log of logs) {
    const checkpoint = store.decode(log, RootChain, 'NewHeaderBlock');
    // A failure is met again when the log's turn comes.
    if (checkpoint) voteOf(log, checkpoint).catch(() => undefined);
  }
}

/**
 * Walks the list as StakeManager does. Addresses must rise: a repeat is passed over, and a lower one ends the count,
 * as a signature of nobody's does once anyone has been counted. The old form had those two rules the other way round.
 */
export function countSigners<Counted>(
  vote: Vote,
  dueWithKey: (key: string) => Counted | undefined,
): Counted[] {
  const counted: Counted[] = [];
  let last = NOBODY;
  for (const recovered of vote.signers) {
    const signer = recovered ?? NOBODY;
    if (vote.isOldForm ? signer === last : signer < last) break;
    const validator = signer > last ? dueWithKey(signer) : undefined;
    if (validator === undefined) continue;
    counted.push(validator);
    last = signer;
  }
  return counted;
}
