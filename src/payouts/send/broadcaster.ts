import { sleep } from '../../support/cancel.js';
import type { Fault } from '../../rpc/faults.js';
import { backOffMs } from '../../rpc/retries.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { Ledger } from '../ledger/ledger.js';

/** A node that took the bytes may still drop them. */
const SEND_AGAIN_MS = 5_000;
const LONGEST_POLL_MS = 1_000;
const ALREADY_TAKEN = /nonce too low|already (known|imported)|known transaction/i;
const ABOUT_GAS = /\bgas\b|\bfee|underpriced/i;

export type Delivery<Result> =
  | { readonly kind: 'settled'; readonly result: Result }
  | { readonly kind: 'refused'; readonly fault: Fault }
  /** `fault` is the last answer to a send, if that was not a yes. */
  | { readonly kind: 'unsettled'; readonly fault: Fault | undefined };

/** Whether other gas or fees might cure a refusal. */
export function isAboutGas({ message }: Fault): boolean {
  return ABOUT_GAS.test(message);
}

/** Whether sending the same bytes again would only get the same answer. */
function isFirm(fault: Fault): boolean {
  if (ALREADY_TAKEN.test(fault.message)) return false;
  return (
    ['rejected', 'reverted', 'denied', 'unsupported'].includes(fault.kind) ||
    (fault.kind === 'unknown' && isAboutGas(fault))
  );
}

/** Gets signed bytes to the chain. No answer to a send decides anything: only what the chain then shows does. */
export class Broadcaster {
  constructor(
    private readonly rpc: RpcClient,
    private readonly ledger: Ledger,
    private readonly patienceMs: number,
    private readonly signal: AbortSignal,
  ) {}

  async deliver<Result>(
    signedBytes: string,
    look: () => Promise<Result | undefined>,
  ): Promise<Delivery<Result>> {
    const deadline = performance.now() + this.patienceMs;
    let sendAt = 0;
    let fault: Fault | undefined;
    for (let round = 1; ; round++) {
      if (performance.now() >= sendAt) {
        await this.ledger.assertHeld();
        const attempt = await this.rpc.callOnce('eth_sendRawTransaction', [signedBytes]);
        fault = attempt.kind === 'result' ? undefined : attempt.fault;
        const isTaken = !fault || ALREADY_TAKEN.test(fault.message);
        sendAt = performance.now() + (isTaken ? SEND_AGAIN_MS : backOffMs(round));
      }
      const result = await look();
      if (result !== undefined) return { kind: 'settled', result };
      if (fault && isFirm(fault)) return { kind: 'refused', fault };
      if (performance.now() >= deadline) return { kind: 'unsettled', fault };
      await sleep(Math.min(backOffMs(round), LONGEST_POLL_MS), this.signal);
    }
  }
}
