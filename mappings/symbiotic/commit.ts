import { Settlement } from '../../abi/symbiotic/settlement.js';
import type { Handler } from '../../src/sdk/index.js';
import { headerHash } from './rules/header.js';
import { handler } from './schema.js';
import { followSettlements } from './settlements.js';

function onHeader(event: keyof typeof Settlement.events, kind: 'COMMIT' | 'GENESIS'): Handler {
  return handler(
    Settlement,
    event,
    async ({ args: { header }, sender }, store) => {
      const { epochs, nodes, signers, state } = store;
      // Anyone may send a commit. It counts for an operator that sent it itself, or with one of its keys.
      const key = signers.get(sender);
      const node = nodes.get(sender)?.id ?? (key?.isAuthorized ? key.nodeId : null);
      epochs.get(header.epoch).submit(node, { kind, signer: sender, headerHash: headerHash(header) });
      state.lastLoggedEpoch = header.epoch;
      await followSettlements(store);
    },
    { needs: 'sender' },
  );
}

export const onCommitValSetHeader = onHeader('CommitValSetHeader', 'COMMIT');
export const onSetGenesis = onHeader('SetGenesis', 'GENESIS');
