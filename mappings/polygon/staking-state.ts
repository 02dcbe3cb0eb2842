// The state of staking at the head, and at an earlier block by undoing what the logs since then did.
import { EventsHub } from '../../abi/polygon/events-hub.js';
import { RootChain } from '../../abi/polygon/root-chain.js';
import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { StakingNFT } from '../../abi/polygon/staking-nft.js';
import { type Arguments, type Contract, type Decode, type Log, type Views } from '../../src/sdk/index.js';
import { BPS_IN_PERCENT, NOBODY, type Store } from './schema.js';

/** StakeManager's status of a validator that has claimed its stake. */
const CLAIMED = 3n;

interface ValidatorState {
  owner: string | null;
  key: string | null;
  stake: bigint;
  delegatedStake: bigint;
  commissionBps: number;
  activationEpoch: bigint;
  deactivationEpoch: bigint | null;
  hasClaimed: boolean;
}

interface Staking {
  readonly settings: Omit<Store['state'], 'startEpoch'>;
  readonly validators: Map<bigint, ValidatorState>;
}

async function readValidator(views: Views, id: bigint): Promise<[bigint, ValidatorState]> {
  const validator = await views.read(StakeManager, 'validators', id);
  const hasClaimed = validator.status === CLAIMED;
  const state = {
    // A claim burns the token, and ownerOf then reverts.
    owner: hasClaimed ? null : await views.read(StakeManager, 'ownerOf', id),
    key: validator.signer === NOBODY ? null : validator.signer,
    stake: validator.selfStake,
    delegatedStake: validator.delegated,
    commissionBps: Number(validator.commission) * BPS_IN_PERCENT,
    activationEpoch: validator.activationEpoch,
    deactivationEpoch: validator.deactivationEpoch || null,
    hasClaimed,
  };
  return [id, state];
}

export async function readStaking(views: Views): Promise<Staking> {
  const [currentEpoch, withdrawalDelay, proposerBonus, nextId] = await Promise.all([
    views.read(StakeManager, 'currentEpoch'),
    views.read(StakeManager, 'withdrawalDelay'),
    views.read(StakeManager, 'proposerBonus'),
    views.read(StakeManager, 'NFTCounter'),
  ]);
  const ids = Array.from({ length: Number(nextId) - 1 }, (_, place) => BigInt(place + 1));
  const validators = new Map(await Promise.all(ids.map((id) => readValidator(views, id))));
  return { settings: { currentEpoch, withdrawalDelay, proposerBonus }, validators };
}

/** Undoes one log, but for a restake. */
function undo({ settings, validators }: Staking, log: Log, decode: Decode): void {
  const change = (id: bigint, before: Partial<ValidatorState>): unknown =>
    Object.assign(validators.get(id) ?? {}, before);
  const delegate = (id: bigint, amount: bigint): unknown =>
    change(id, { delegatedStake: (validators.get(id)?.delegatedStake ?? 0n) + amount });
  const on = <C extends Contract, Name extends keyof C['events'] & string>(
    contract: C,
    name: Name,
    handle: (args: Arguments<C['events'][Name]>) => unknown,
  ): void => {
    const args = decode(log, contract, name);
    if (args) handle(args);
  };

  on(RootChain, 'NewHeaderBlock', () => settings.currentEpoch--);
  on(StakingInfo, 'DynastyValueChange', (args) => (settings.withdrawalDelay = args.oldDynasty));
  on(StakingInfo, 'ProposerBonusChange', (args) => (settings.proposerBonus = args.oldProposerBonus));
  on(StakingInfo, 'Staked', (args) => validators.delete(args.validatorId));
  on(StakingInfo, 'SignerChange', (args) => change(args.validatorId, { key: args.oldSigner }));
  on(StakingInfo, 'UnstakeInit', (args) => change(args.validatorId, { deactivationEpoch: null }));
  on(StakingInfo, 'Unstaked', (args) =>
    change(args.validatorId, { stake: args.amount, owner: args.user, hasClaimed: false }),
  );
  on(StakingInfo, 'ShareMinted', (args) => delegate(args.validatorId, -args.amount));
  on(StakingInfo, 'ShareBurned', (args) => delegate(args.validatorId, args.amount));
  on(EventsHub, 'ShareBurnedWithId', (args) => delegate(args.validatorId, args.amount));
  on(StakingNFT, 'Transfer', (args) => change(args.tokenId, { owner: args.from }));
  for (const contract of [StakingInfo, EventsHub]) {
    on(contract, 'UpdateCommissionRate', (args) =>
      change(args.validatorId, { commissionBps: Number(args.oldCommissionRate) * BPS_IN_PERCENT }),
    );
  }
}

/**
 * Takes the state back to after the store's block. A restake logs the new stake and not the old one. What it added is
 * the rise of the network's total, so the walk goes on, past that block if it must, to the log before it that has one.
 */
export async function undoLogs(
  staking: Staking,
  logs: AsyncIterable<Log>,
  { block, decode }: Store,
): Promise<void> {
  let restake: Arguments<typeof StakingInfo.events.Restaked> | undefined;
  for await (const log of logs) {
    const isLater = log.blockNumber > block.number;
    if (!isLater && !restake) return;
    const restaked = decode(log, StakingInfo, 'Restaked');
    const total = (restaked ?? decode(log, StakingInfo, 'Staked') ?? decode(log, StakingInfo, 'Unstaked'))
      ?.total;
    if (total !== undefined) {
      const validator = restake && staking.validators.get(restake.validatorId);
      if (restake && validator) validator.stake = restake.amount - (restake.total - total);
      restake = isLater ? restaked : undefined;
    }
    if (isLater) undo(staking, log, decode);
  }
  if (!restake) return;
  // As a handler's failure, it has the blocks read again from every URL.
  throw new Error(`The endpoint has no log of validator ${restake.validatorId}'s stake before its restake`);
}
