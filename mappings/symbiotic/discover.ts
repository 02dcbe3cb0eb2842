import { ZeroAddress } from 'ethers/constants';
import { Driver } from '../../abi/symbiotic/driver.js';
import { type Discovery, UserError, valueOf } from '../../src/sdk/index.js';
import { readConfig } from './config.js';

/** Checks the driver, and finds the settlement on its chain. With none there, no log is ever read. */
export async function discover({
  addresses,
  chainId,
  views,
  hasCode,
}: Discovery): Promise<Record<string, never>> {
  const { driver, settlement } = addresses;
  if (driver === undefined)
    throw new UserError('Say which relay network to index: add --contract driver=ADDRESS.');
  if ((await views.attempt(Driver, 'getEpochStart', 0)).kind !== 'value') {
    throw new UserError(
      `There is no relay driver at ${driver} on chain ${chainId}: check --contract driver and --rpc-url.`,
    );
  }
  if (settlement === undefined) {
    const epoch = valueOf(await views.attempt(Driver, 'getCurrentEpoch')) ?? 0n;
    const { settlements } = await readConfig(views, await views.read(Driver, 'getEpochStart', epoch));
    addresses.settlement =
      settlements.find((place) => place.chainId === BigInt(chainId))?.address ?? ZeroAddress;
  } else if (!(await hasCode(settlement))) {
    throw new UserError(
      `There is no contract at ${settlement} on chain ${chainId}: check --contract settlement.`,
    );
  }
  return {};
}
