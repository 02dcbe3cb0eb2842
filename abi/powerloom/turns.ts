// The views that show an epoch's turns. Not every build of the contracts has them.
import type { Contract } from '../../src/sdk/contract.js';
import { ProtocolState } from './protocol-state.js';
import { ValidatorPriorityAssigner } from './validator-priority-assigner.js';

/** Both take a market and an epoch, and answer for the last 100 epochs. */
export const EpochTurns = {
  name: ProtocolState.name,
  events: {},
  views: {
    getActiveValidators: '(address, uint256) view returns (uint256[])',
    // A position is a place in the list above, and priorities count from 1.
    getPriorities: '(address, uint256) view returns ((uint256 position, uint256 priority)[])',
  },
} as const satisfies Contract;

export const TurnCount = {
  name: ValidatorPriorityAssigner.name,
  events: {},
  views: { validatorPriorityCount: '() view returns (uint256)' },
} as const satisfies Contract;
