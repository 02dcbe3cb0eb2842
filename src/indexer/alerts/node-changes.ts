import type { Words } from '../../model/description.js';
import { BPS_IN_PERCENT } from '../../rules/benchmark.js';
import type { Finding } from '../../rules/watchdog.js';
import { percent } from '../../rules/words.js';
import type { NodeChange } from '../state/nodes.js';
import { about } from './findings.js';

/** Keys that a node adds before it has ever worked are part of setting it up, and so is losing them as it leaves. */
function keyChanges({ before, after, addedKeys, removedKeys }: NodeChange, hasWorked: boolean): string[] {
  if (after.status !== before.status && after.status !== 'ACTIVE') return [];
  if (removedKeys.length > 0 || (addedKeys.length > 0 && hasWorked))
    return [
      ...addedKeys.map((key) => `added the key ${key}`),
      ...removedKeys.map((key) => `removed the key ${key}`),
    ];
  const [from, to] = [before.validatorAddress, after.validatorAddress];
  return from !== null && to !== null && from !== to ? [`changed its key from ${from} to ${to}`] : [];
}

/** What one block changed about a node that was there before it. A value that was not known before is no change. */
export function* findNodeChanges(change: NodeChange, words: Words, hasWorked: boolean): Generator<Finding> {
  const { before, after } = change;
  const { id } = after;
  const [from, to] = [before.commissionBps, after.commissionBps];
  if (from !== null && to !== null && from !== to) {
    const rates = `from ${percent(from / BPS_IN_PERCENT)} to ${percent(to / BPS_IN_PERCENT)}`;
    yield about(words, id, 'COMMISSION_CHANGED', `changed its commission ${rates}`);
  }
  const keys = keyChanges(change, hasWorked);
  if (keys.length > 0) yield about(words, id, 'KEY_CHANGED', keys.join(' and '));
  if (before.owner !== null && after.owner !== null && after.owner !== before.owner)
    yield about(words, id, 'OWNER_CHANGED', `passed from the owner ${before.owner} to ${after.owner}`);
  if (before.status === 'ACTIVE' && after.status !== 'ACTIVE')
    yield about(words, id, 'LEFT_ACTIVE_SET', 'is leaving the active set');
}
