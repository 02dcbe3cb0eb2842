import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { handler } from './schema.js';

/** A delegator's fees can come from several orchestrators, so they are given to none. */
export const onWithdrawFees = handler(
  BondingManager,
  'WithdrawFees',
  ({ args: { delegator, recipient, amount } }, { nodes, payouts }) => {
    const node = nodes.get(delegator)?.id ?? null;
    payouts.add({
      kind: node === null ? 'DELEGATOR_FEE_WITHDRAWAL' : 'FEE_WITHDRAWAL',
      node,
      recipient,
      amount,
    });
  },
);
