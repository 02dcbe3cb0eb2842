// What the indexed network calls things, and what it has.
import { capitalised, plural } from '../rules/words.js';

export interface Description {
  readonly title: string;
  readonly token: { readonly symbol: string; readonly decimals: number };
  readonly words: Readonly<Record<'node' | 'epoch' | 'submission', string>>;
  readonly hasCompletions: boolean;
  readonly hasAnomalies: boolean;
  /** Whether an epoch waits for one node's work, and so has a latency and can be missed. */
  readonly hasParticipation: boolean;
  readonly hasRewards: boolean;
  /** Whether rewards are paid by the operator, and not by the contracts. */
  readonly hasOutstanding: boolean;
}

let description: Description | undefined;

export function setNetwork(described: Description): void {
  description = described;
}

export function network(): Description {
  if (!description) throw new Error('The network has not been read yet');
  return description;
}

/** The page's own text in the network's words. Never give it a name or a message. */
export function worded(text: string): string {
  return text.replace(/\b(node|epoch|submission)(s?)\b/gi, (_, general: string, ending: string) => {
    const key = general.toLowerCase() as keyof Description['words'];
    const one = network().words[key];
    const word = ending ? plural(one) : one;
    return general === key ? word : capitalised(word);
  });
}
