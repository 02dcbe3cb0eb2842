// Ways to read blocks whose logs an endpoint has lost before. Every URL is asked, and a log that any of them gives counts.
import { logsOfBlocks } from './block-logs.js';
import { between, checkBranch, proveEnds, readBlocks } from './proof.js';
import { type Method, type Scan, type Source, Unproven, witnessRequest } from './scan.js';
import { type Blocks, queryLogs, unionOf } from './log-queries.js';

const NARROW_RANGES = 64;
const ZERO_BLOOM = /^0x0+$/;

async function scanEachUrl(source: Source, blocks: Blocks, signal: AbortSignal): Promise<Scan | null> {
  const [to] = await source.rpc.all([witnessRequest(source, blocks.to)], signal);
  if (!to) return null;
  const replies = await Promise.all(
    source.rpc.eachUrl().map((asker) => queryLogs(source, asker, blocks, signal)),
  );
  return { from: blocks.from, to, logs: unionOf(replies) };
}

/** Ranges that are narrow next to the span in doubt. */
export function narrowly({ from, to }: Blocks): Method {
  const maxBlocks = Math.min(1_000, Math.max(10, Math.ceil((to - from + 1) / NARROW_RANGES)));
  return { maxBlocks, scan: scanEachUrl, prove: proveEnds };
}

/** Every header, and each block's logs by its hash unless its bloom filter rules them out. A node may zero all its blooms. */
export const BY_HASH = {
  maxBlocks: 100,
  async scan(source, span, signal) {
    const claim = await scanEachUrl(source, span, signal);
    if (!claim) return null;
    const blocks = await readBlocks(source, claim, new Set(between(span.from, span.to)), signal);
    checkBranch(claim, blocks);
    const asked = [...blocks.values()].filter(
      ({ bloom }) => ZERO_BLOOM.test(bloom ?? '') || source.mayHoldLogs(bloom),
    );
    const suspects = asked.map(({ header }) => ({ ...header, isMatch: false }));
    const replies = await Promise.all(
      source.rpc.eachUrl().map((rpc) => logsOfBlocks({ ...source, rpc }, suspects, signal)),
    );
    // Where the hash is refused, a block with no logs at all looks like one that the node lacks.
    const lacking = asked.find(
      ({ bloom }, index) => !ZERO_BLOOM.test(bloom ?? '') && replies.every((logs) => !logs[index]),
    );
    if (lacking) throw new Unproven(`no node gives the logs of block ${lacking.header.number}`);
    return { ...claim, logs: unionOf([claim.logs, ...replies.flat().map((logs) => logs ?? [])]) };
  },
  prove: proveEnds,
} satisfies Method;
