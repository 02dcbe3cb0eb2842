import type { Encoding } from './encodings.js';
import { ascending, GO_INSERTION_SORT_LIMIT } from './order.js';
import type { Capture, Operator, SetConfig, Validator } from './types.js';

const MAX_VAULTS = 1024;

export function sumOfPower(holders: readonly { readonly votingPower: bigint }[]): bigint {
  return holders.reduce((sum, { votingPower }) => sum + votingPower, 0n);
}

function inactiveValidator({ address, keys, vaults }: Operator): Validator {
  const strongest = vaults
    .toSorted((a, b) => ascending(b.votingPower, a.votingPower) || ascending(a.address, b.address))
    .slice(0, MAX_VAULTS)
    .sort((a, b) => ascending(a.address, b.address));
  return { operator: address, votingPower: sumOfPower(strongest), isActive: false, keys, vaults: strongest };
}

function isEligible({ votingPower, keys }: Validator, config: SetConfig, { isLegacy }: Encoding): boolean {
  if (votingPower < config.minInclusionVotingPower || keys.length === 0) return false;
  if (isLegacy) return true;
  return votingPower > 0n && config.requiredKeyTags.every((tag) => keys.some((key) => key.tag === tag));
}

function activated(validator: Validator, { maxVotingPower }: SetConfig): Validator {
  const isCapped = maxVotingPower > 0n && validator.votingPower > maxVotingPower;
  return { ...validator, isActive: true, votingPower: isCapped ? maxVotingPower : validator.votingPower };
}

/** An epoch's validators by address, inactive ones included. */
export function deriveValidators({ config, operators }: Capture, encoding: Encoding): Validator[] {
  const listed = operators
    .filter(({ isStaked }) => isStaked || encoding.listsUnstaked)
    .map(inactiveValidator);
  const active = new Set(
    listed
      .filter((validator) => isEligible(validator, config, encoding))
      .sort((a, b) => ascending(b.votingPower, a.votingPower) || ascending(a.operator, b.operator))
      .slice(0, Number(config.maxValidatorsCount) || undefined),
  );
  return listed
    .map((validator) => (active.has(validator) ? activated(validator, config) : validator))
    .sort((a, b) => ascending(a.operator, b.operator));
}

/** Whether the node's order of an operator's vaults is open: two share an address, in a long list. */
export function hasOpenVaultOrder({ vaults }: Operator): boolean {
  return (
    vaults.length > GO_INSERTION_SORT_LIMIT &&
    new Set(vaults.map(({ address }) => address)).size < vaults.length
  );
}
