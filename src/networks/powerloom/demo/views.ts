import { ZeroAddress } from 'ethers/constants';
import { DataMarket } from '../../../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../../../abi/powerloom/protocol-state.js';
import { ValidatorState } from '../../../../abi/powerloom/validator-state.js';
import { type Views, viewsOf } from '../../../simulator/views.js';
import { ADDRESSES, PARENT_CHAIN_BLOCK } from './deployment.js';
import type { Market } from './market.js';
import { isActive, type Node, type Registry } from './registry.js';

function nodeInfo(node: Node | undefined): unknown[] {
  if (node === undefined) return [ZeroAddress, '', 0, 0, 0, 0, false, false];
  const { id, validator, stake, mintedOn, burnedOn, lastUpdated, claimed } = node;
  const peer = validator === undefined ? '' : `/dns4/node-${id}.invalid/tcp/9100`;
  return [validator ?? ZeroAddress, peer, stake, mintedOn, burnedOn, lastUpdated, isActive(node), claimed];
}

export const MARKET_VIEWS: Views<Market> = new Map(
  viewsOf<Market, typeof DataMarket>(DataMarket, ADDRESSES.dataMarket, {
    deploymentBlockNumber: () => [PARENT_CHAIN_BLOCK],
    protocolState: () => [ADDRESSES.protocolState],
    dayCounter: ({ day }) => [day],
    currentEpoch: (market) => Array<number>(3).fill(market.currentEpoch()),
    epochInfo(market, [id]) {
      const time = market.releasedAt(Number(id));
      return time === 0 ? [0, 0, 0] : [time, PARENT_CHAIN_BLOCK, Number(id)];
    },
    getEpochIdToBatchCids: (market, [id]) => [market.batchCids(Number(id))],
    epochIdToBatchSubmissionsCompleted: (market, [id]) => [market.isComplete(Number(id))],
  }),
);

export const VIEWS: Views<Registry> = new Map([
  ...viewsOf(ProtocolState, ADDRESSES.protocolState, {
    validatorPriorityAssigner: () => [ADDRESSES.assigner],
    validatorState: () => [ADDRESSES.validatorState],
  }),
  ...viewsOf<Registry, typeof ValidatorState>(ValidatorState, ADDRESSES.validatorState, {
    signerToNodeId: ({ nodeOfSigner }, [signer]) => [nodeOfSigner.get(String(signer).toLowerCase()) ?? 0],
    nodeIdToOwner: ({ nodes }, [id]) => [nodes.get(Number(id))?.owner ?? ZeroAddress],
    validatorTokenClaimCooldown: ({ cooldown }) => [cooldown],
    nodePrice: ({ nodePrice }) => [nodePrice],
    getActiveValidatorNodes: ({ activeNodes }) => [activeNodes.map(({ id }) => id)],
    getAuthorizedSigners: ({ nodes }, [id]) => [[...(nodes.get(Number(id))?.signers ?? [])]],
    nodeInfo: ({ nodes }, [id]) => nodeInfo(nodes.get(Number(id))),
  }),
]);
