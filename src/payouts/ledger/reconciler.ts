import type { RpcClient } from '../../rpc/rpc-client.js';
import type { DayWindow } from '../../rules/window.js';
import { dueInLog, type Entry } from './entry.js';
import type { Ledger } from './ledger.js';
import type { ReceiptsLog } from './receipts-log.js';
import { review } from './review.js';

/** Brings the ledger up to date with the chain, and the log with the ledger. */
export class Reconciler {
  constructor(
    private readonly rpc: RpcClient,
    readonly ledger: Ledger,
    private readonly log: ReceiptsLog,
    private readonly window: DayWindow,
  ) {}

  async catchUp(): Promise<void> {
    await this.ledger.save(await review(this.rpc, this.ledger.entries));
    await this.fillLog();
  }

  async record(entry: Entry): Promise<void> {
    await this.ledger.save([entry]);
    await this.fillLog();
  }

  async fillLog(): Promise<void> {
    const mined = dueInLog(this.ledger.entries, this.window);
    if (mined.length === 0) return;
    await this.log.append(mined);
    await this.ledger.save(mined.map((entry) => ({ ...entry, isLogged: true })));
  }
}
