import type { Encoding } from './encodings.js';
import { type Header, HEADER_VERSION, headerHash, quorumOf } from './header.js';
import { drawRole } from './roles.js';
import { setRoot } from './ssz.js';
import type { Capture, Validator } from './types.js';
import { deriveValidators, sumOfPower } from './validators.js';

export interface Member extends Validator {
  readonly isAggregator: boolean;
  readonly isCommitter: boolean;
}

export interface DerivedSet {
  readonly encoding: Encoding;
  readonly header: Header;
  readonly headerHash: string;
  readonly members: readonly Member[];
}

/** The set, header and roles that an honest node of one encoding derives for an epoch. */
export function deriveSet(capture: Capture, encoding: Encoding): DerivedSet {
  const { config } = capture;
  const validators = deriveValidators(capture, encoding);
  const active = validators.filter(({ isActive }) => isActive);
  const totalVotingPower = sumOfPower(active);
  const header = {
    version: HEADER_VERSION,
    requiredKeyTag: BigInt(config.requiredHeaderKeyTag),
    epoch: capture.epoch,
    captureTimestamp: capture.timestamp,
    quorumThreshold: quorumOf(totalVotingPower, config.quorumShare),
    totalVotingPower,
    validatorsSszMRoot: setRoot(validators, encoding.powerLeaf),
  };
  const hash = headerHash(header);
  const candidates = encoding.isLegacy ? validators : active;
  const aggregators = drawRole('AGGREGATOR', config.numAggregators, candidates, hash);
  const committers = drawRole('COMMITTER', config.numCommitters, candidates, hash);
  const members = validators.map((validator) => ({
    ...validator,
    isAggregator: aggregators.has(validator),
    isCommitter: committers.has(validator),
  }));
  return { encoding, header, headerHash: hash, members };
}
