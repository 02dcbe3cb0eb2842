import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { joining, setKey } from './validators.js';

export const onStaked = handler(StakingInfo, 'Staked', ({ args }, store) => {
  const { id } = joining(store, args.validatorId);
  store.nodes.update(id, { status: 'ACTIVE', stake: args.amount, activationEpoch: args.activationEpoch });
  setKey(store, id, args.signer);
  store.nodes.record(id, 'SIGNER_ADDED', args.signer);
});
