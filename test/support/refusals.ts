/** An error as a provider sends it. */
export interface Refusal {
  status: number;
  code: number;
  message: string;
}

interface Wording {
  range: (limit: number) => Refusal;
  results: (limit: number) => Refusal;
  batch: (limit: number) => Refusal;
  /** A refused batch gets one bare error, a list with an error for its first call, or an error for each call. */
  batchShape: 'bare' | 'first' | 'each';
  rate: Refusal;
}

const refusal = (status: number, code: number, message: string): Refusal => ({ status, code, message });

const geth: Wording = {
  range: (limit) => refusal(200, -32602, `exceed maximum block range ${limit}`),
  results: (limit) => refusal(200, -32000, `logs matched by query exceeds limit of ${limit}`),
  batch: () => refusal(200, -32600, 'batch too large'),
  batchShape: 'first',
  rate: refusal(429, -32005, 'too many requests'),
};

const proxyd: Wording = {
  range: (limit) => refusal(400, -32602, `block range greater than ${limit} max`),
  results: () => refusal(500, -32020, 'backend response too large'),
  batch: () => refusal(413, -32014, 'too many RPC calls in batch request'),
  batchShape: 'bare',
  rate: refusal(429, -32016, 'over rate limit'),
};

/** Where a provider's words for a limit are not known, geth's or proxyd's stand in. */
export const WORDINGS = {
  geth,
  proxyd,
  conduit: {
    ...proxyd,
    results: (limit) =>
      refusal(200, -32005, `logs count limit exceeded (${limit}) consider refine/narrow down your query`),
    batch: (limit) =>
      refusal(
        400,
        -32014,
        `Sorry, the maximum batch request size is ${limit}. Please reduce the size of your request and try again.`,
      ),
    rate: refusal(429, -32017, 'Rate Limit Exceeded. Please get an api key to increase your rate limit.'),
  },
  infura: {
    ...geth,
    range: (limit) => refusal(200, -32602, `range exceeds limit of ${limit}`),
    results: (limit) => refusal(200, -32005, `query returned more than ${limit} results.`),
  },
  quicknode: {
    ...geth,
    range: (limit) =>
      refusal(413, -32614, `eth_getLogs is limited to a ${limit.toLocaleString('en-US')} range`),
    rate: refusal(429, -32012, 'credits limited to 6000/sec'),
  },
  drpc: {
    ...geth,
    range: (limit) => refusal(400, 35, `ranges over ${limit} blocks are not supported on freetier`),
    batch: (limit) => refusal(500, 31, `Batch of more than ${limit} requests are not allowed on free tier`),
    batchShape: 'each',
  },
  /** Words that no provider uses, and that give no hint. */
  unknown: {
    range: () => refusal(200, -31001, 'the oracle declines'),
    results: () => refusal(500, -31002, 'E_WHEELBARROW'),
    batch: () => refusal(400, -31003, 'no, thank you'),
    batchShape: 'bare',
    rate: refusal(429, -31004, 'have some tea'),
  },
} satisfies Record<string, Wording>;

export const BAD_KEY = refusal(401, -32401, 'invalid rpc key');
export const SPENT_QUOTA = refusal(403, -32403, 'account is over spend limit');
export const PRUNED_STATE = refusal(200, -32000, `missing trie node ${'ab'.repeat(32)} (path ) <nil>`);
