import type { RpcClient } from '../../rpc/rpc-client.js';
import type { RewardsManifest } from '../../rules/rewards-manifest.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import type { Books } from '../ledger/books.js';
import { readAsset } from '../transfers/erc20.js';
import { type Asset, NATIVE } from '../transfers/transfer.js';

/**
 * What to pay in. A reward file holds bare numbers, so with no `--token` this stops wherever paying them in the
 * chain's own token could be a slip.
 */
export async function chooseAsset(
  rpc: RpcClient,
  named: string | null | undefined,
  manifest: RewardsManifest | undefined,
  { entries, reservations, network }: Books,
): Promise<Asset> {
  const stated = manifest?.token ?? network.token;
  const token = named === undefined ? stated.address?.toLowerCase() : named;
  if (token !== undefined) return readAsset(rpc, token);
  const last = (reservations.at(-1) ?? entries.at(-1))?.token;
  if (last) {
    throw new UserError(
      `The ledger's last payment was in the token ${last}: add --token ${last}, or --token native to pay in the chain's own.`,
    );
  }
  if (stated.decimals !== NATIVE.decimals) {
    throw new UserError(
      `These rewards are in ${printable(stated.symbol)}: add --token with its address, or --token native if it is the chain's own token.`,
    );
  }
  return NATIVE;
}
