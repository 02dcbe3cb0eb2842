import { OtherChains } from '../chain/other-chains.js';
import { RpcClient, type RpcOptions } from '../rpc/rpc-client.js';
import { UserError } from '../support/errors.js';
import type { Context } from './command.js';
import type { ValuesOf } from './setting.js';
import type { ENDPOINT } from './settings.js';

type Endpoint = ValuesOf<typeof ENDPOINT>;
type Owner = Pick<Context, 'logger' | 'signal' | 'defer'>;

/** loomdex contacts no host that it was not given, so there is no default. */
export function requireEndpoint({ rpcUrls }: Endpoint): readonly string[] {
  if (rpcUrls) return rpcUrls;
  throw new UserError(
    'No endpoint is set: give --rpc-url or LOOMDEX_RPC_URL, or run `loomdex demo` to try a simulated chain.',
  );
}

function commonOptions(
  { rpcRequestsPerSecond, rpcTimeout }: Endpoint,
  { logger, signal }: Owner,
): Omit<RpcOptions, 'urls'> {
  return {
    requestsPerSecond: rpcRequestsPerSecond,
    timeoutMs: rpcTimeout && rpcTimeout * 1000,
    logger,
    signal,
  };
}

export async function connectRpc(
  settings: Endpoint,
  context: Owner,
  options: Pick<RpcOptions, 'persistent' | 'patienceMs' | 'limits'> = {},
): Promise<RpcClient> {
  const rpc = await RpcClient.connect({
    urls: requireEndpoint(settings),
    headers: settings.rpcHeaders,
    chainId: settings.chainId,
    ...commonOptions(settings, context),
    ...options,
  });
  context.defer(() => rpc.close());
  return rpc;
}

/** `--rpc-header` is not sent to these, since it holds the key of another provider. */
export async function connectOtherChains(
  settings: Endpoint & { readonly otherRpcUrls: readonly string[] | undefined },
  context: Owner,
  options: Pick<RpcOptions, 'persistent'>,
): Promise<OtherChains> {
  const chains = await OtherChains.connect({
    urls: settings.otherRpcUrls ?? [],
    ...commonOptions(settings, context),
    ...options,
  });
  context.defer(() => chains.close());
  return chains;
}
