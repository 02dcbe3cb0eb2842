import type { NodeId } from '../rules/node-id.js';
import { Entity, Reference, Stored } from './decorators.js';
import { LogFact } from './history.js';
import { Node } from './node.js';
import { Bytes, enumOf, Int53, NodeKey } from './value-types.js';

const KINDS = {
  MINTED: 'The node joined. The address is its owner.',
  VALIDATOR_ASSIGNED: 'The node was given a validator address.',
  OWNER_CHANGED: 'The node passed to the address.',
  SIGNER_ADDED: 'A key was authorised.',
  SIGNER_REMOVED: 'A key was removed.',
  BURNED: 'The node left, by the address.',
  CLAIMED: 'Its stake was claimed, by the address.',
};

export type RegistryChangeKind = keyof typeof KINDS;

@Entity({ table: 'registry_changes', description: "One event in a node's life." })
export class RegistryChange extends LogFact {
  @Stored(enumOf('RegistryChangeKind', 'What can happen to a node.', KINDS), 'What happened.')
  kind!: string;

  @Reference(() => Node, NodeKey, 'The node that it happened to.')
  nodeId!: NodeId;

  @Stored(Bytes, 'The owner, validator or signer concerned; see `kind`.')
  address!: string;

  @Stored(Int53, 'When it happened.')
  timestamp!: number;
}
