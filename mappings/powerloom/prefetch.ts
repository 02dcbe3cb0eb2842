import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import type { Log, Prefetch } from '../../src/sdk/index.js';
import { sendersOf, viewsAfter } from './attribution.js';
import { SETTING_VIEWS } from './registry-settings.js';
import type { schema } from './schema.js';

/** Starts on the questions that these logs will most likely raise, so that handling them need not wait a round trip. */
export function prefetch({ logs, store }: Prefetch<typeof schema>): void {
  for (const log of logs) {
    if (log.address !== store.addresses.validatorState) continue;
    const views = viewsAfter(store, log);
    for (const view of SETTING_VIEWS) void views.attempt(ValidatorState, view);
    const minted = store.decode(log, ValidatorState, 'NodeMinted');
    if (minted) void views.attempt(ValidatorState, 'nodeInfo', minted.nodeId);
  }
  for (const signer of sendersOf(store).unplaced) {
    const isSent = ({ sender }: Log): boolean => sender === signer;
    for (const log of [logs.find(isSent), logs.findLast(isSent)])
      if (log) void viewsAfter(store, log).attempt(ValidatorState, 'signerToNodeId', signer);
  }
}
