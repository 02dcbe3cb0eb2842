import type { FaultKind } from './faults.js';

/** What an endpoint said in place of a result. */
export interface Refusal {
  readonly status: number;
  readonly code: number | undefined;
  readonly text: string;
}

/**
 * The first match wins. Providers reuse each other's codes and phrases, so the order matters: a revert can
 * quote anything, "block is out of range" means wait, and "ranges over N are not supported" means shrink.
 */
const WORDINGS: readonly (readonly [FaultKind, RegExp])[] = [
  ['reverted', /\brevert|invalid opcode/],
  ['rejected', /nonce too|insufficient funds|intrinsic gas|gas required exceeds|out of gas|already known/],
  ['rejected', /fee per gas|tx fee|underpriced|exceeds block gas limit|invalid (sender|chain id)/],
  ['rejected', /sender is not on the whitelist/],
  ['unsupported', /(publishing|sending) transactions? (is )?not supported/],
  ['unsupported', /(finalized|safe) (block|header) not found/],
  ['behind', /out ?of ?range|invalid block range|beyond (the )?current head|indexing is in progress/],
  ['behind', /unknown block|(header|block|for hash) not found/],
  ['down', /healthy to serve|no nodes available/],
  ['pruned', /missing trie node|historical state|pruned|state.* (not |un)available|state recreation/],
  ['denied', /spend limit|(monthly|daily) .*(limit|quota|exceeded)|(out of|insufficient) credits/],
  ['denied', /(invalid|expired|missing|unknown) (\w+ )?(key|token|project id)\b(?! in json)|unauthori[sz]ed/],
  ['rate', /rate.?limit|too many requests|per second|\/sec|request rate|throughput/],
  ['denied', /quota (is |has been )?(exceeded|exhausted|reached|spent)|exceeded .*quota/],
  ['size', /(response|body|content length|entity|payload) (is )?too (large|big)/],
  ['batch', /\bbatch/],
  ['results', /logs count|logs matched|too many (logs|results)|more than \d+ (results|logs)|max results/],
  ['results', /response size/],
  ['range', /\branges?\b/],
  ['timeout', /timed? ?out|deadline exceeded/],
  ['unsupported', /method.* (not (available|found|supported|allowed|whitelisted)|does not exist)/],
  ['unsupported', /unsupported method/],
];

const CODES: Readonly<Record<number, FaultKind>> = {
  3: 'reverted',
  429: 'rate',
  4444: 'pruned',
  [-32601]: 'unsupported',
};

const STATUSES: Readonly<Record<number, FaultKind>> = {
  401: 'denied',
  402: 'denied',
  407: 'denied',
  408: 'timeout',
  413: 'size',
  429: 'rate',
  502: 'down',
  503: 'down',
  504: 'timeout',
};

export function kindOf({ status, code, text }: Refusal): FaultKind {
  const lower = text.toLowerCase();
  const worded = WORDINGS.find(([, pattern]) => pattern.test(lower))?.[0];
  // A 429 is about pace whatever else it mentions, unless it names a quota that waiting will not refill.
  if (status === 429 && !(worded === 'denied' && /spend|monthly|daily|credits/.test(lower))) return 'rate';
  // A gateway's error page is not the node speaking.
  if (status >= 500 && code === undefined && worded !== 'size') return STATUSES[status] ?? 'down';
  return worded ?? CODES[code ?? 0] ?? STATUSES[status] ?? 'unknown';
}

/** The limit that a refusal names: its last decimal number, before any range that it suggests instead. */
export function limitIn(text: string): number | undefined {
  const [statement = ''] = text.split(/retry with|try with|based on|https?:/i);
  const last = [...statement.matchAll(/(?<![\w.-])(\d+(?:,\d{3})*)(k?)\b/gi)].at(-1);
  const limit = Number(last?.[1]?.replaceAll(',', '')) * (last?.[2] ? 1000 : 1);
  return limit >= 1 ? limit : undefined;
}
