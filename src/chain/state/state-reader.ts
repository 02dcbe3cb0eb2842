import DataLoader from 'dataloader';
import type { Request } from '../../rpc/request.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { groupBy } from '../../support/group.js';
import type { Block } from '../parse.js';
import { CONFIRMATIONS } from '../requests.js';
import { BlockGone, type StateAnswer, stateRequest, witnessOf } from '../state-requests.js';
import type { BlockTag, Reading } from '../types.js';
import { aggregate, readingsIn, type ViewCall } from './multicall.js';

/** Fewer views than this are not worth a call that may find no Multicall3. */
const FEWEST_AGGREGATED = 4;
const MOST_AGGREGATED = 200;
/** Where Multicall3 is absent, it is looked for again this many blocks later. */
const ABSENT_FOR_BLOCKS = 100_000;
/** How often old state must be refused while the latest is served, for an unknown refusal to count as "pruned". */
const PRUNED_AFTER = 6;

interface View extends ViewCall {
  readonly at: BlockTag;
}

type FirstTry = Reading<string> | null;

/** Reads views and code, so that a lagging or pruned node cannot pass off a wrong answer. */
export class StateReader {
  /** Until the endpoint refuses that form. */
  #readsByHash = true;
  #noMulticallUntil = -1;
  /** Unknown refusals that have turned out to mean "pruned", without their numbers and hashes. */
  readonly #prunedWordings = new Set<string>();
  readonly #firstTries = new DataLoader((views: readonly View[]) => this.#tryTogether(views), {
    cache: false,
    maxBatchSize: MOST_AGGREGATED,
  });

  constructor(
    private readonly rpc: RpcClient,
    /** The highest head seen, and a request for the head that a node under it fails. */
    private readonly head: { highest(): number; witness(): Request<Block | null> },
  ) {}

  async view(to: string, data: string, at: BlockTag): Promise<Reading<string>> {
    return (await this.#firstTries.load({ to, data, at })) ?? this.read('eth_call', { to, data }, at);
  }

  /** A lagging node may answer with no bytes, or call the state missing, so a header goes along as a witness. */
  async read(method: string, subject: unknown, at: BlockTag): Promise<Reading<string>> {
    const witness = this.#witnessOf(at);
    let refusedHash = false;
    for (let asked = 1; ; asked++) {
      const byHash: boolean = this.#isByHash(at) && !refusedHash;
      const request = stateRequest(method, subject, at, byHash);
      const [block, answer] = await this.rpc.together([witness, request]);
      if (answer === null || (block === null && at !== 'latest')) throw new BlockGone();
      if (answer.kind === 'not by hash') refusedHash = true;
      else if (answer.kind === 'refused') {
        if (await this.#meansPruned(request, stateRequest(method, subject, 'latest', false)))
          return { kind: 'pruned' };
      } else {
        if (refusedHash && answer.kind !== 'pruned') this.#readsByHash = false;
        // Only a node that has a block can run a call at it, but any node can at its own head.
        if (answer.kind === 'reverted' && (at !== 'latest' || asked >= CONFIRMATIONS))
          return { kind: 'none' };
        if (answer.kind !== 'reverted' && (answer.kind !== 'none' || asked >= CONFIRMATIONS)) return answer;
      }
    }
  }

  /** Whether a refusal in unknown words persists for old state alone. An outage is waited out here, and gives false. */
  async #meansPruned(old: Request<StateAnswer>, latest: Request<StateAnswer>): Promise<boolean> {
    const once: Request<StateAnswer> = {
      ...old,
      recover: ({ kind, message }) => (kind === 'unknown' ? { kind: 'refused', message } : null),
    };
    for (let refusals = 1; ; refusals++) {
      await this.rpc.all([latest]);
      const answers = (await Promise.all(this.rpc.eachUrl().map((url) => url.all([once])))).flat();
      const wordings = answers.flatMap((answer) =>
        answer?.kind === 'refused' ? answer.message.replace(/\w*\d\w*/g, '') : [],
      );
      if (wordings.length === 0 || answers.some((answer) => answer && answer.kind !== 'refused'))
        return false;
      if (refusals < PRUNED_AFTER && !wordings.every((wording) => this.#prunedWordings.has(wording)))
        continue;
      for (const wording of wordings) this.#prunedWordings.add(wording);
      return true;
    }
  }

  /** A first try at the views that are asked for in one turn. Null for each that must be read with more care. */
  async #tryTogether(views: readonly View[]): Promise<FirstTry[]> {
    // One read is no slower with its witness, and is spared a first try that may fail.
    if (views.length === 1) return [null];
    const found = new Map<View, FirstTry>();
    const byBlock = groupBy(views, ({ at }) => (typeof at === 'object' ? at.hash : at));
    await Promise.all([...byBlock.values()].map((group) => this.#tryAggregated(group, found)));

    const open = (group: readonly View[]): View[] => group.filter((view) => !found.get(view));
    const batches = [
      open(views.filter(({ at }) => this.#isByHash(at))),
      ...[...byBlock.values()].map((group) => open(group.filter(({ at }) => !this.#isByHash(at)))),
    ];
    await Promise.all(
      batches.map(async (batch) => {
        const answers = await this.#tryOnce(batch);
        batch.forEach((view, index) => {
          const answer = answers[index];
          if (answer?.kind === 'value') found.set(view, answer);
          if (answer?.kind === 'reverted' && view.at !== 'latest') found.set(view, { kind: 'none' });
        });
      }),
    );
    return views.map((view) => found.get(view) ?? null);
  }

  async #tryAggregated(views: readonly View[], found: Map<View, FirstTry>): Promise<void> {
    const at = views[0]?.at ?? 'latest';
    const block = at === 'latest' ? this.head.highest() : typeof at === 'object' ? at.number : at;
    if (views.length < FEWEST_AGGREGATED || block <= this.#noMulticallUntil) return;
    const [answer] = await this.#tryOnce([{ ...aggregate(views), at }]);
    if (!answer) return;
    const readings = answer.kind === 'value' ? readingsIn(answer.value, views.length) : undefined;
    if (!readings) this.#noMulticallUntil = block + ABSENT_FOR_BLOCKS;
    views.forEach((view, index) => {
      const reading = readings?.[index];
      if (reading && (reading.kind === 'value' || at !== 'latest')) found.set(view, reading);
    });
  }

  /** The views are all by hash, and then need no witness, since only a node with the block can answer; or all at one block. */
  async #tryOnce(views: readonly View[]): Promise<StateAnswer[]> {
    const [first] = views;
    if (!first) return [];
    const byHash = this.#isByHash(first.at);
    const requests = views.map(({ to, data, at }): Request<StateAnswer> => ({
      ...stateRequest('eth_call', { to, data }, at, byHash),
      recover: ({ kind }) =>
        kind === 'reverted' ? { kind } : kind === 'rate' || kind === 'batch' ? undefined : null,
    }));
    if (byHash) return this.rpc.all(requests);
    const [block, ...answers] = await this.rpc.witnessed(this.#witnessOf(first.at), requests);
    return block ? answers : [];
  }

  #isByHash(at: BlockTag): boolean {
    return typeof at === 'object' && this.#readsByHash;
  }

  #witnessOf(at: BlockTag): Request<Block | null> {
    return at === 'latest' ? this.head.witness() : witnessOf(at);
  }
}
