import { StakingNFT } from '../../abi/polygon/staking-nft.js';
import { handler, NOBODY } from './schema.js';
import { ownKey } from './unbondings.js';
import { joining } from './validators.js';

/** The token is burned when the stake is claimed. Its last holder then stays the owner. */
export const onTransfer = handler(StakingNFT, 'Transfer', ({ args }, store) => {
  if (args.to === NOBODY) return;
  const { id } = joining(store, args.tokenId);
  store.nodes.update(id, { owner: args.to });
  store.nodes.record(id, args.from === NOBODY ? 'MINTED' : 'OWNER_CHANGED', args.to);
  // Whoever holds the token claims the stake.
  const unbonding = store.unbondings.get(ownKey(id));
  if (unbonding) store.unbondings.update(unbonding.key, { holder: args.to });
});
