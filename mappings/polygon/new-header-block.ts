import { RootChain } from '../../abi/polygon/root-chain.js';
import { splitReward } from './reward-split.js';
import { handler, type Validator } from './schema.js';
import { isDue, learnKeys, validatorOf } from './validators.js';
import { countSigners, voteOf } from './vote.js';

/** Checkpoint n closes staking epoch n. They are counted, since RootChain's own ids can be reset. */
export const onNewHeaderBlock = handler(
  RootChain,
  'NewHeaderBlock',
  async ({ args, log }, store) => {
    const { state, nodes, epochs, rewards, unbondings } = store;
    const number = state.currentEpoch++;
    unbondings.reachEpoch(state.currentEpoch);
    if (store.day === undefined) return;

    const due = nodes.all().filter((validator) => isDue(validator, number));
    const vote = await voteOf(log, args);
    await learnKeys(store, due, [args.proposer, ...(vote?.signers ?? [])]);
    const proposer = validatorOf(store, args.proposer);
    const { headerBlockId, root, reward, start: sourceBegin, end: sourceEnd } = args;
    const facts = { headerBlockId, root, reward, sourceBegin, sourceEnd, proposerAddress: args.proposer };
    const epoch = epochs.open(number, { ...facts, proposer: proposer?.id });
    epoch.assign(due.map(({ id }) => id));

    const dueWithKey = (key: string): Validator | undefined => {
      const validator = validatorOf(store, key);
      return validator && isDue(validator, number) ? validator : undefined;
    };
    const counted = vote && countSigners(vote, dueWithKey);
    for (const { id } of counted ?? []) epoch.submit(id);
    // No checkpoint passes with no signature, so then something is not as the index takes it to be.
    const isKnown = counted !== undefined && counted.length > 0;
    epoch.close(isKnown ? 'MISSED' : 'UNKNOWN');

    if (isKnown && !vote?.isOldForm) {
      for (const [id, earned] of splitReward(reward, state.proposerBonus, proposer, counted))
        rewards.add(id, earned);
    } else {
      for (const { id } of new Set([...(isKnown ? counted : due), ...(proposer ? [proposer] : [])]))
        rewards.add(id, null);
    }
  },
  { needs: 'input' },
);
