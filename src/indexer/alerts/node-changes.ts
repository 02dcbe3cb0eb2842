import type { Words } from '../../model/description.js';
import type { Node } from '../../model/node.js';
import { BPS_IN_PERCENT } from '../../rules/benchmark.js';
import type { Finding } from '../../rules/watchdog.js';
import { percent } from '../../rules/words.js';
import type { NodeChange } from '../state/nodes.js';
import { about } from './findings.js';

interface Context {
  readonly words: Words;
  /** By the field of Node that holds it in basis points: what to call each commission. */
  readonly commissions: Readonly<Record<string, string>>;
  readonly hasWorked: boolean;
}

function commissionChanges({ before, after }: NodeChange, { commissions }: Context): string[] {
  return Object.entries(commissions).flatMap(([field, name]) => {
    const [from, to] = [before, after].map((node) => node[field as keyof Node] as number | null);
    if (from == null || to == null || from === to) return [];
    return `its ${name} from ${percent(from / BPS_IN_PERCENT)} to ${percent(to / BPS_IN_PERCENT)}`;
  });
}

/** Keys that a node adds before it has ever worked are part of setting it up, and so is losing them as it leaves. */
function keyChanges({ before, after, ...keys }: NodeChange, { hasWorked }: Context): string[] {
  if (after.status !== before.status && after.status !== 'ACTIVE') return [];
  const [added, removed] = [new Set(keys.addedKeys), new Set(keys.removedKeys)];
  if (before.validatorAddress !== null && after.validatorAddress !== before.validatorAddress) {
    removed.add(before.validatorAddress);
    if (after.validatorAddress !== null) added.add(after.validatorAddress);
  }
  if (removed.size === 0 && !hasWorked) return [];
  return [
    ...[...added].map((key) => `added the key ${key}`),
    ...[...removed].map((key) => `removed the key ${key}`),
  ];
}

/** What one block changed about a node that was there before it. A value that was not known before is no change. */
export function* findNodeChanges(change: NodeChange, context: Context): Generator<Finding> {
  const { before, after } = change;
  const [{ words }, { id }] = [context, after];
  const [commissions, keys] = [commissionChanges(change, context), keyChanges(change, context)];
  if (commissions.length > 0)
    yield about(words, id, 'COMMISSION_CHANGED', `changed ${commissions.join(', and ')}`);
  if (keys.length > 0) yield about(words, id, 'KEY_CHANGED', keys.join(' and '));
  if (before.owner !== null && after.owner !== null && after.owner !== before.owner)
    yield about(words, id, 'OWNER_CHANGED', `passed from the owner ${before.owner} to ${after.owner}`);
  if (before.status === 'ACTIVE' && after.status !== 'ACTIVE')
    yield about(words, id, 'LEFT_ACTIVE_SET', 'is leaving the active set');
}
