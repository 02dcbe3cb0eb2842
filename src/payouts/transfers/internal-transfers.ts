// Transfers of the chain's own token that a contract made. They leave no log, so there are three ways to find them.
import type { Request } from '../../rpc/request.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { asBytes, asList, asRecord } from '../../rpc/values.js';
import { sumOfWei } from '../../rules/rewards.js';
import { UserError } from '../../support/errors.js';
import { asAmount, fullBlockRequest, type Mined, pastBalanceRequest } from './reads.js';
import { safeCallsOf } from './safe-calls.js';
import type { Call } from './transfer.js';

export interface InternalTransfers {
  readonly calls: readonly Pick<Call, 'to' | 'value'>[];
  /** Whether these are all that contracts paid in the block, in this transaction or in another. */
  readonly isOfWholeBlock: boolean;
}

function callsIn(value: unknown): Pick<Call, 'to' | 'value'>[] {
  const frame = asRecord(value, 'a call');
  if (typeof frame.type !== 'string') throw new Error('the trace is not that of callTracer');
  if (frame.error != null) return [];
  const inner = asList(frame.calls ?? [], 'the inner calls').flatMap(callsIn);
  if (frame.type !== 'CALL') return inner;
  const to = asBytes(frame.to, "a call's recipient", 20);
  return [{ to, value: asAmount(frame.value ?? '0x0', "a call's value") }, ...inner];
}

/** Most endpoints serve no traces, and say so in many ways. */
function traceRequest(hash: string): Request<Pick<Call, 'to' | 'value'>[] | null> {
  return {
    method: 'debug_traceTransaction',
    params: [hash, { tracer: 'callTracer' }],
    parse: callsIn,
    recover: ({ kind }) => (kind === 'rate' ? undefined : null),
  };
}

/** What each recipient gained in the block, less what the block's transactions sent to it directly. */
async function gainsIn(
  rpc: RpcClient,
  { block, transaction }: Mined,
  recipients: readonly string[],
): Promise<Pick<Call, 'to' | 'value'>[]> {
  const [full] = await rpc.all([fullBlockRequest(block.number)]);
  return Promise.all(
    recipients.map(async (to) => {
      const [before, after] = await rpc.all([
        pastBalanceRequest(to, block.number - 1),
        pastBalanceRequest(to, block.number),
      ]);
      if (before === null || after === null || full?.header.hash !== block.hash || !full.looksWhole) {
        throw new UserError(
          `This endpoint has neither a trace of ${transaction.hash} nor the balances at its block, so it cannot ` +
            'show whom that transaction paid: give an archive node as --rpc-url.',
        );
      }
      const direct = sumOfWei(full.transactions.filter((one) => one.to === to).map(({ value }) => value));
      return { to, value: after - before - direct };
    }),
  );
}

export async function internalTransfersOf(
  rpc: RpcClient,
  mined: Mined,
  recipients: readonly string[],
): Promise<InternalTransfers> {
  const calls = (await safeCallsOf(rpc, mined)) ?? (await rpc.all([traceRequest(mined.transaction.hash)]))[0];
  return { calls: calls ?? (await gainsIn(rpc, mined, recipients)), isOfWholeBlock: !calls };
}
