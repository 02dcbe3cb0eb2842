import { MaxUint256, ZeroAddress, ZeroHash } from 'ethers/constants';
import { RootChain } from '../../../../abi/polygon/root-chain.js';
import { StakeManager } from '../../../../abi/polygon/stake-manager.js';
import { type Views, viewsOf } from '../../../simulator/views.js';
import { HEADER_ID_STEP } from './checkpoint.js';
import { ADDRESSES, shareContractOf } from './deployment.js';
import { settled } from './rewards.js';
import { isDue, type State, type Validator } from './state.js';

const STATUS = { active: 1, claimedOut: 3 };

/** The two reward words are as they were last stored, and one wei high, as the contract's are. */
function wordsOf(validator: Validator | undefined): unknown[] {
  if (validator === undefined) return [0, 0, 0, 0, 0, ZeroAddress, ZeroAddress, 0, 0, 0, 0, 0, 0];
  const { isClaimedOut } = validator;
  return [
    validator.selfStake,
    validator.reward + 1n,
    validator.activationEpoch,
    validator.deactivationEpoch,
    0,
    isClaimedOut ? ZeroAddress : validator.key.address,
    shareContractOf(validator.id),
    isClaimedOut ? STATUS.claimedOut : STATUS.active,
    validator.commission,
    validator.lastCommissionUpdate,
    validator.delegatorsReward + 1n,
    validator.delegated,
    validator.settledAt,
  ];
}

function validatorOf(state: State, id: unknown): Validator | undefined {
  return state.validators.get(Number(id));
}

function rewardsOf(state: State, id: unknown): Pick<Validator, 'reward' | 'delegatorsReward'> {
  const validator = validatorOf(state, id);
  return validator ? settled(state, validator) : { reward: 0n, delegatorsReward: 0n };
}

export const VIEWS: Views<State> = new Map([
  ...viewsOf<State, typeof RootChain>(RootChain, ADDRESSES.rootChain, {
    currentHeaderBlock: ({ epoch }) => [(epoch - 1) * HEADER_ID_STEP],
    headerBlocks({ checkpoints }, [id]) {
      const found = checkpoints.get(Number(id) / HEADER_ID_STEP);
      return found
        ? [found.root, found.start, found.end, found.time, found.proposer]
        : [ZeroHash, 0, 0, 0, ZeroAddress];
    },
  }),
  ...viewsOf<State, typeof StakeManager>(StakeManager, ADDRESSES.stakeManager, {
    currentEpoch: ({ epoch }) => [epoch],
    withdrawalDelay: ({ globals }) => [globals.get().withdrawalDelay],
    proposerBonus: ({ globals }) => [globals.get().proposerBonus],
    totalStaked: ({ globals }) => [globals.get().totalStaked],
    NFTCounter: ({ validators }) => [validators.size + 1],
    signerToValidator({ idOfSigner }, [signer]) {
      const id = idOfSigner.get(String(signer).toLowerCase());
      return [id === null ? MaxUint256 : (id ?? 0)];
    },
    isValidator(state, [id]) {
      const validator = validatorOf(state, id);
      return [validator !== undefined && isDue(validator, state.epoch)];
    },
    ownerOf(state, [id]) {
      const validator = validatorOf(state, id);
      return validator && !validator.isClaimedOut ? [validator.owner] : undefined;
    },
    validatorReward: (state, [id]) => [rewardsOf(state, id).reward],
    delegatorsReward: (state, [id]) => [rewardsOf(state, id).delegatorsReward],
    validators: (state, [id]) => wordsOf(validatorOf(state, id)),
  }),
]);
