import { solidityPackedKeccak256 } from 'ethers/hash';

/** The only version of the header whose rules are known. */
export const HEADER_VERSION = 1n;

const WHOLE_SHARE = 10n ** 18n;

export interface Header {
  readonly version: bigint;
  readonly requiredKeyTag: bigint;
  readonly epoch: bigint;
  readonly captureTimestamp: bigint;
  readonly quorumThreshold: bigint;
  readonly totalVotingPower: bigint;
  readonly validatorsSszMRoot: string;
}

/** The Keccak-256 hash of 32-byte words, which is that of the ABI encoding of any static values. */
export function hashOfWords(words: readonly (bigint | number | string)[]): string {
  return solidityPackedKeccak256(['uint256[]'], [words]);
}

export function quorumOf(totalVotingPower: bigint, share: bigint): bigint {
  return (totalVotingPower * share) / WHOLE_SHARE + 1n;
}

export function headerHash(header: Header): string {
  return hashOfWords([
    header.version,
    header.requiredKeyTag,
    header.epoch,
    header.captureTimestamp,
    header.quorumThreshold,
    header.totalVotingPower,
    header.validatorsSszMRoot,
  ]);
}
