import { Entity, Internal } from './decorators.js';
import { Bool, Bytes, Int, Int53, Uint256 } from './value-types.js';

/** What a database indexes. It has one row, written when indexing first starts. */
@Entity({ table: 'deployment' })
export class Deployment {
  @Internal(Int53, { primary: true }) chainId!: number;
  @Internal(Bytes) protocolState!: string;
  @Internal(Bytes) dataMarket!: string;
  @Internal(Bytes) assigner!: string;
  @Internal(Bytes) validatorState!: string;
  /** The start block; 1 is the beginning. */
  @Internal(Int) fromBlock!: number;
  /** What DataMarket reports. It is a number of the parent chain. */
  @Internal(Uint256, { nullable: true }) deploymentBlockNumber!: bigint | null;
  /** Whether the chain is the demo's. */
  @Internal(Bool) isSimulated!: boolean;
}
