import { RpcClient, type RpcOptions } from '../rpc/rpc-client.js';
import { UserError } from '../support/errors.js';
import type { Context } from './command.js';
import type { ValuesOf } from './setting.js';
import type { ENDPOINT } from './settings.js';

type Endpoint = ValuesOf<typeof ENDPOINT>;

/** loomdex contacts no host that it was not given, so there is no default. */
export function requireEndpoint({ rpcUrls }: Endpoint): readonly string[] {
  if (rpcUrls) return rpcUrls;
  throw new UserError(
    'No endpoint is set: give --rpc-url or LOOMDEX_RPC_URL, or run `loomdex demo` to try a simulated chain.',
  );
}

export async function connectRpc(
  settings: Endpoint,
  context: Pick<Context, 'logger' | 'signal' | 'defer'>,
  options: Pick<RpcOptions, 'persistent' | 'limits'> = {},
): Promise<RpcClient> {
  const rpc = await RpcClient.connect({
    urls: requireEndpoint(settings),
    headers: settings.rpcHeaders,
    chainId: settings.chainId,
    requestsPerSecond: settings.rpcRequestsPerSecond,
    timeoutMs: settings.rpcTimeout && settings.rpcTimeout * 1000,
    logger: context.logger,
    signal: context.signal,
    ...options,
  });
  context.defer(() => rpc.close());
  return rpc;
}
