import { Entity, Stored } from './decorators.js';
import { Fact } from './history.js';
import { Int53, Uint256 } from './value-types.js';

@Entity({
  table: 'unbonding_periods',
  description: 'One value of the cooldown between burning a node and claiming its stake.',
})
export class UnbondingPeriod extends Fact {
  @Stored(Int53, 'When it took effect; 0 for a value that no event announced and that held from the start.')
  effectiveFrom!: number;

  @Stored(Uint256, 'The cooldown, in seconds.')
  seconds!: bigint;
}
