// The calls that a Safe made, read from its transaction. This needs neither traces nor old state.
import { Interface } from 'ethers/abi';
import { dataLength, dataSlice } from 'ethers/utils';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { asBytes } from '../../rpc/values.js';
import type { Mined } from './reads.js';
import type { Call } from './transfer.js';

const SAFE = new Interface([
  'function execTransaction(address to, uint256 value, bytes data, uint8 operation, uint256, uint256, uint256, address, address, bytes)',
  'function multiSend(bytes transactions)',
  'event ExecutionSuccess(bytes32, uint256)',
  'event ExecutionFailure(bytes32, uint256)',
]);
const PLAIN_CALL = 0n;
/** An operation, an address, a value and the length of the data. */
const PACKED_HEADER_BYTES = 1 + 20 + 32 + 32;

/** Nothing if the batch holds a delegate call, which can do anything. */
function unpack(batch: string): Call[] | undefined {
  const calls: Call[] = [];
  for (let start = 0; start < dataLength(batch);) {
    const slice = (from: number, to: number): string => dataSlice(batch, start + from, start + to);
    if (BigInt(slice(0, 1)) !== PLAIN_CALL) return undefined;
    const end = PACKED_HEADER_BYTES + Number(slice(53, PACKED_HEADER_BYTES));
    calls.push({ to: slice(1, 21), value: BigInt(slice(21, 53)), data: slice(PACKED_HEADER_BYTES, end) });
    start += end;
  }
  return calls;
}

function decode(input: string): { calls: Call[]; library?: string } | undefined {
  try {
    const [to, value, data, operation] = SAFE.decodeFunctionData('execTransaction', input) as unknown as [
      string,
      bigint,
      string,
      bigint,
    ];
    if (operation === PLAIN_CALL) return { calls: [{ to: to.toLowerCase(), value, data }] };
    const calls = unpack(String(SAFE.decodeFunctionData('multiSend', data)[0]));
    return calls && { calls, library: to };
  } catch {
    return undefined;
  }
}

/** The calls that succeeded, or nothing if this is not a Safe's transaction in a form that can be read. */
export async function safeCallsOf(
  rpc: RpcClient,
  { transaction, receipt }: Mined,
): Promise<Call[] | undefined> {
  const decoded = decode(transaction.data);
  if (!decoded) return undefined;
  const hasLogged = (event: string): boolean =>
    receipt.logs.some(
      ({ address, topics }) => address === transaction.to && topics[0] === SAFE.getEvent(event)?.topicHash,
    );
  // A Safe's transaction can succeed although what it was to do has failed.
  if (hasLogged('ExecutionFailure')) return [];
  if (!hasLogged('ExecutionSuccess')) return undefined;
  if (decoded.library === undefined) return decoded.calls;
  // A delegate call to an address with no code succeeds, and does nothing.
  const code = await rpc.call('eth_getCode', [decoded.library, 'latest'], (result) =>
    asBytes(result, 'the code'),
  );
  return code === '0x' ? [] : decoded.calls;
}
