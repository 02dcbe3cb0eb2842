import { DataMarket } from '../../../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../../../abi/powerloom/protocol-state.js';
import { ValidatorPriorityAssigner } from '../../../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../../../abi/powerloom/validator-state.js';
import type { Log } from '../../../simulator/types.js';
import type { Action, Entry } from './actions.js';
import { ADDRESSES, OTHER_MARKET, type Role } from './deployment.js';
import { eventEncoder } from '../../../simulator/event-encoder.js';

const EVENTS = {
  startDay: eventEncoder(DataMarket, 'DayStartedEvent'),
  release: eventEncoder(ProtocolState, 'EpochReleased'),
  assign: eventEncoder(ValidatorPriorityAssigner, 'PrioritiesAssigned'),
  submit: eventEncoder(ProtocolState, 'SnapshotBatchSubmitted'),
  complete: eventEncoder(ProtocolState, 'BatchSubmissionsCompleted'),
  claimRewards: eventEncoder(ProtocolState, 'RewardsClaimed'),
  mint: eventEncoder(ValidatorState, 'NodeMinted'),
  setValidator: eventEncoder(ValidatorState, 'ValidatorAddressChanged'),
  addSigner: eventEncoder(ValidatorState, 'AuthorizedSignerAdded'),
  removeSigner: eventEncoder(ValidatorState, 'AuthorizedSignerRemoved'),
  burn: eventEncoder(ValidatorState, 'NodeBurned'),
  claim: eventEncoder(ValidatorState, 'ValidatorTokensClaimed'),
  configure: eventEncoder(ValidatorState, 'ConfigurationUpdated'),
};

type EventAction = Extract<Action, { kind: keyof typeof EVENTS }>;

/** An epoch's `begin` and `end` are blocks of the chain that the market takes snapshots of. */
const FIRST_SOURCE_BLOCK = 24_000_000;

/** As long as a real CID and as hard to compress, but it names no content. */
export function cidOf(transactionHash: string): string {
  return `bafkrei${transactionHash.slice(2, 54)}`;
}

export function seedOf(blockHash: string): bigint {
  return BigInt(blockHash);
}

function argumentsOf(
  action: EventAction,
  market: string,
  entry: Entry,
): (number | bigint | string | Uint8Array)[] {
  const { time } = entry;
  switch (action.kind) {
    case 'startDay':
      return [action.day, time];
    case 'release':
      return [
        market,
        action.epoch,
        FIRST_SOURCE_BLOCK + action.epoch,
        FIRST_SOURCE_BLOCK + action.epoch,
        time,
      ];
    case 'assign':
      return [market, action.epoch, action.seed ?? seedOf(entry.blockHash), time, action.validatorCount];
    case 'submit':
      return [market, action.cid ?? cidOf(entry.transactionHash), action.epoch, time];
    case 'complete':
      return [market, action.epoch, time];
    case 'claimRewards':
      return [action.user, action.amount, time];
    case 'mint':
    case 'burn':
      return [action.owner, action.node];
    case 'setValidator':
      // The new address twice, as the real contract is thought to emit it.
      return [action.node, action.validator, action.validator];
    case 'addSigner':
    case 'removeSigner':
      return [action.node, action.signer];
    case 'claim':
      return [action.owner, action.node, action.amount];
    case 'configure':
      return [action.name, action.value];
  }
}

/** The contract that an action calls, and that emits its log. */
export function contractOf(action: Action): string {
  if (action.kind === 'raw') return action.address.toLowerCase();
  if (action.kind === 'placeSigner') return ADDRESSES.validatorState;
  if (action.kind !== 'otherMarket') return ADDRESSES[EVENTS[action.kind].contract as Role];
  return action.action.kind === 'startDay' ? OTHER_MARKET : contractOf(action.action);
}

/** The first topic of an action's log, without the cost of encoding it. */
export function topicOf(action: Action): string | undefined {
  if (action.kind === 'raw') return action.topics[0];
  if (action.kind === 'placeSigner') return undefined;
  return EVENTS[action.kind === 'otherMarket' ? action.action.kind : action.kind].topic;
}

export function logOf(entry: Entry): Log | undefined {
  const { action } = entry;
  if (action.kind === 'placeSigner') return undefined;
  const address = contractOf(action);
  if (action.kind === 'raw') return { address, topics: action.topics, data: action.data };
  const event = action.kind === 'otherMarket' ? action.action : action;
  const market = action.kind === 'otherMarket' ? OTHER_MARKET : ADDRESSES.dataMarket;
  return EVENTS[event.kind].encode(address, argumentsOf(event, market, entry));
}
