import { Entity, Internal, Reference, Stored } from './decorators.js';
import { LogFact } from './history.js';
import { Node } from './node.js';
import { Bytes, enumOf, Int, Int53 } from './value-types.js';

const KINDS = {
  MINTED: 'The node was bought. The address is its owner.',
  VALIDATOR_ASSIGNED: 'The node was given a validator address.',
  SIGNER_ADDED: 'A key was authorised.',
  SIGNER_REMOVED: 'A key was removed.',
  BURNED: 'The node was burned, by the address.',
  CLAIMED: 'Its stake was claimed, by the address.',
};

export type RegistryChangeKind = keyof typeof KINDS;

@Entity({ table: 'registry_changes', description: "One event in a node's life." })
export class RegistryChange extends LogFact {
  @Stored(enumOf('RegistryChangeKind', 'What can happen to a node.', KINDS), 'What happened.')
  kind!: RegistryChangeKind;

  @Reference(() => Node, Int, 'The node that it happened to.')
  nodeId!: number;

  @Stored(Bytes, 'The owner, validator or signer concerned; see `kind`.')
  address!: string;

  @Stored(Int53, 'When it happened.')
  timestamp!: number;

  /** The log's `oldValidator`. It is kept and never read: a sibling contract puts the new address there. */
  @Internal(Bytes, { nullable: true })
  oldValidator?: string | null;
}
