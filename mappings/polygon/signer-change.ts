import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { handler } from './schema.js';
import { revokeKey, setKey } from './validators.js';

export const onSignerChange = handler(StakingInfo, 'SignerChange', ({ args }, store) => {
  const { validatorId, oldSigner, newSigner } = args;
  revokeKey(store, validatorId, oldSigner);
  setKey(store, validatorId, newSigner);
  store.nodes.record(validatorId, 'SIGNER_REMOVED', oldSigner);
  store.nodes.record(validatorId, 'SIGNER_ADDED', newSigner);
});
