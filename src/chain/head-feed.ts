import { rest, scoped } from '../support/cancel.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import { type Block, parseBlock } from './parse.js';

/** The heads that a WebSocket URL pushes. With any other URL there are none, and waiting is only a rest. */
export class HeadFeed {
  #unread: Block | undefined;
  /** Whether a head has come that should end the wait. */
  #isDue = false;
  #isUrgent: (block: Block) => boolean = () => true;
  #wake: (() => void) | undefined;

  constructor(private readonly rpc: RpcClient) {}

  /** Waits that long, or until a head is pushed that `isUrgent` picks. Gives the last head pushed since the wait before. */
  async next(
    ms: number,
    isUrgent: (block: Block) => boolean,
    signal: AbortSignal,
  ): Promise<Block | undefined> {
    this.#isUrgent = isUrgent;
    this.rpc.subscribeToHeads((head) => this.#receive(head));
    if (!this.#isDue) {
      await scoped([signal], (scope) =>
        Promise.race([rest(ms, scope), new Promise<void>((wake) => (this.#wake = wake))]),
      );
    }
    signal.throwIfAborted();
    const block = this.#unread;
    [this.#unread, this.#isDue] = [undefined, false];
    return block;
  }

  #receive(head: unknown): void {
    try {
      this.#unread = parseBlock(head);
    } catch {
      // The next poll reads the head anyway.
      return;
    }
    this.#isDue ||= this.#isUrgent(this.#unread);
    if (this.#isDue) this.#wake?.();
  }
}
