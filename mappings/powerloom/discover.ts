import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Discovery, UserError, valueOf } from '../../src/sdk/index.js';

async function misplaced(
  { hasCode }: Discovery,
  address: string,
  name: string,
  flag: string,
): Promise<UserError> {
  return new UserError(
    (await hasCode(address))
      ? `The contract at ${address} is not a ${name}: check ${flag}.`
      : `There is no contract at ${address} on this chain: check ${flag} and --rpc-url.`,
  );
}

/** ProtocolState names the assigner and the registry. Each contract is checked to be what it should be. */
export async function discover(discovery: Discovery): Promise<Record<string, string | null>> {
  const { addresses, views, hasCode, isGiven } = discovery;
  const { protocolState = '', dataMarket = '' } = addresses;
  const [assigner, registry, marketExists] = await Promise.all([
    views.attempt(ProtocolState, 'validatorPriorityAssigner').then(valueOf),
    addresses.validatorState ?? views.attempt(ProtocolState, 'validatorState').then(valueOf),
    hasCode(dataMarket),
  ]);
  if (assigner === undefined)
    throw await misplaced(discovery, protocolState, 'ProtocolState', '--protocol-state');
  addresses.assigner ??= assigner;
  addresses.validatorState = registry;
  const setting = async (view: 'validatorTokenClaimCooldown' | 'nodePrice'): Promise<string | null> =>
    registry === undefined ? null : (valueOf(await views.attempt(ValidatorState, view))?.toString() ?? null);
  const [cooldown, nodePrice, deployedAt] = await Promise.all([
    setting('validatorTokenClaimCooldown'),
    setting('nodePrice'),
    views.attempt(DataMarket, 'deploymentBlockNumber').then(valueOf),
  ]);
  if (isGiven('validatorState') && cooldown === null)
    throw await misplaced(discovery, registry ?? '', 'ValidatorState', '--validator-state');
  if (!marketExists || [protocolState, assigner, registry].includes(dataMarket))
    throw await misplaced(discovery, dataMarket, 'DataMarket', '--data-market');
  if (registry === undefined || (cooldown === null && !(await hasCode(registry)))) {
    throw new UserError(
      `ProtocolState at ${protocolState} names no ValidatorState contract: give --validator-state.`,
    );
  }
  const marketsOwn = valueOf(await views.attempt(DataMarket, 'protocolState')) ?? protocolState;
  if (marketsOwn !== protocolState) {
    throw new UserError(
      `The market at ${dataMarket} belongs to the ProtocolState at ${marketsOwn}, and not to ${protocolState}: check --protocol-state and --data-market.`,
    );
  }
  // The two settings are served for as long as no block has shown a value.
  return { cooldown, nodePrice, deploymentBlockNumber: deployedAt?.toString() ?? null };
}
