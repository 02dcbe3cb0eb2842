import { BlockGone } from '../../chain/state-requests.js';
import type { Header } from '../../chain/types.js';
import { ViewReader } from '../../chain/views.js';
import type { EpochRecord, History } from '../../sdk/checks.js';
import type { BlockTag, Reading, Views } from '../../sdk/views.js';
import * as stored from '../../store/checks/history.js';
import type { Subject } from '../verify/replay.js';

/** Work can still come for an epoch this young. It is visited again by the next run. */
export const YOUNG_EPOCH_SECONDS = 3600;

export type Moment = Pick<Header, 'number' | 'hash' | 'timestamp'>;

/** The `history` of one run of one check. */
export class IndexHistory implements Record<keyof History, unknown> {
  /** Whether the check visits epochs, and so looks only at what is new. */
  isIncremental = false;
  /** The block from which the check wants to visit epochs again. */
  againFrom = Infinity;
  #isPruned = false;

  constructor(
    private readonly subject: Subject,
    private readonly at: Moment,
    readonly startedAt: number,
    /** The block from which epochs are visited. */
    private readonly since: number,
  ) {}

  epoch(which: bigint | 'first' | 'last'): Promise<EpochRecord | undefined> {
    return this.subject.database.read((session) => stored.readEpoch(session, this.at.number, which));
  }

  visitAgain({ openedBlock }: EpochRecord): void {
    this.againFrom = Math.min(this.againFrom, openedBlock ?? Infinity);
  }

  dayStarts(): ReturnType<typeof stored.readDayStarts> {
    return this.subject.database.read((session) => stored.readDayStarts(session, this.at.number));
  }

  nodesWith(kind: string): ReturnType<typeof stored.readNodesWith> {
    return this.subject.database.read((session) => stored.readNodesWith(session, this.at.number, kind));
  }

  unclaimedRewards(): ReturnType<typeof stored.readUnclaimed> {
    return this.subject.database.read((session) => stored.readUnclaimed(session, this.at.number));
  }

  async eachEpoch(visit: Parameters<History['eachEpoch']>[0]): Promise<void> {
    const { subject, at, since } = this;
    this.isIncremental = true;
    const pageAfter = (epoch: EpochRecord | undefined): Promise<EpochRecord[]> =>
      subject.database.read((session) => stored.readEpochsAfter(session, at.number, epoch?.number ?? -1n));
    let previous =
      since > 0
        ? await subject.database.read((session) => stored.readEpochBefore(session, at.number, since))
        : undefined;
    for (let page = await pageAfter(previous); page.length > 0;) {
      const [young, old] = this.#viewsOfPage();
      const visits = page.map((epoch, place) => {
        const isYoung = (epoch.openedAt ?? at.timestamp) > at.timestamp - YOUNG_EPOCH_SECONDS;
        return visit(epoch, page[place - 1] ?? previous, isYoung ? young : old);
      });
      previous = page.at(-1);
      [page] = await Promise.all([pageAfter(previous), ...visits.filter((pending) => pending !== undefined)]);
    }
  }

  /** The views at the checked block, and ones that turn to the chain's head once that block's state is pruned. */
  #viewsOfPage(): [young: Views, old: Views] {
    const { chain, deployment } = this.subject.source;
    const exact = new ViewReader(chain, deployment.contracts).at(() => this.at);
    let head: Promise<BlockTag> | undefined;
    const viewOrLater = async (
      ...[to, data, at]: Parameters<typeof chain.view>
    ): Promise<Reading<string>> => {
      const reading = this.#isPruned && at === this.at ? undefined : await chain.view(to, data, at);
      if (reading && (reading.kind !== 'pruned' || at !== this.at)) return reading;
      this.#isPruned = true;
      return chain.view(to, data, await (head ??= this.#laterHead()));
    };
    return [exact, new ViewReader({ view: viewOrLater }, deployment.contracts).at(() => this.at)];
  }

  async #laterHead(): Promise<Header> {
    const head = await this.subject.source.chain.head();
    if (head.number < this.at.number) throw new BlockGone();
    return head;
  }
}
