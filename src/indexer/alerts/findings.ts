import type { Words } from '../../model/description.js';
import type { NodeId } from '../../rules/node-id.js';
import type { ALERT_KINDS, Finding } from '../../rules/watchdog.js';
import { capitalised } from '../../rules/words.js';

/** A finding whose message begins with the node's name, and goes on with `predicate`. */
export function about(
  words: Words,
  nodeId: NodeId,
  kind: keyof typeof ALERT_KINDS,
  predicate: string,
): Finding {
  return { kind, nodeId, message: `${capitalised(words.node)} ${nodeId} ${predicate}.` };
}
