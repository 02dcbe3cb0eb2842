import { FieldResolver, Resolver, Root } from 'type-graphql';
import { Epoch } from '../../model/epoch.js';
import { viewOf } from '../request/rows.js';

@Resolver(() => Epoch)
export class FinalityResolver {
  @FieldResolver(() => Boolean, { description: 'Whether its `blockNumber` can no longer be reorganised.' })
  isFinalized(@Root() epoch: Epoch): boolean {
    return epoch.blockNumber <= (viewOf(epoch).finalizedBlock ?? -1);
  }
}
