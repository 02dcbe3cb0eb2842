import { Node } from '../../model/node.js';
import { RegistryChange } from '../../model/registry-change.js';
import { Signer } from '../../model/signer.js';
import { compareNodeIds, type NodeId } from '../../rules/node-id.js';
import type { MappingState } from '../../store/mapping-state.js';
import type { Journal } from './journal.js';
import { checkedAmount, FieldCopier, nodeIdOf } from './values.js';
import { Versions } from './versions.js';

const NEW_NODE = {
  owner: null,
  validatorAddress: null,
  status: 'ACTIVE',
  stake: 0n,
  delegatedStake: 0n,
  commissionBps: null,
  mintedAt: null,
  burnedAt: null,
  claimedAt: null,
} as const;

/** What one block did to a node that was there before it. */
export interface NodeChange {
  readonly before: Readonly<Node>;
  readonly after: Readonly<Node>;
  readonly addedKeys: readonly string[];
  readonly removedKeys: readonly string[];
}

interface Touched {
  readonly before: Readonly<Node> | undefined;
  readonly addedKeys: string[];
  readonly removedKeys: string[];
}

/** The store's `nodes`. */
export class Nodes {
  readonly #rows: Versions<Node>;
  readonly #fields: FieldCopier;
  readonly #changeFields: FieldCopier;
  readonly #touched = new Map<NodeId, Touched>();
  /** Until a node changes. */
  #sorted: readonly Node[] | undefined;

  constructor(
    state: MappingState,
    private readonly journal: Journal,
  ) {
    const { model } = journal;
    this.#rows = new Versions(Node, state, journal);
    this.#fields = new FieldCopier(model, this.#rows.entity, Object.keys(NEW_NODE));
    this.#changeFields = new FieldCopier(model, model.of(RegistryChange), ['kind', 'address']);
  }

  get(id: unknown): Readonly<Node> | undefined {
    return this.#rows.get(nodeIdOf(this.journal.model, id));
  }

  require(id: unknown): Readonly<Node> {
    const node = this.get(id);
    if (!node) throw new Error(`There is no node ${String(id)}: add it with nodes.add first`);
    return node;
  }

  all(): readonly Node[] {
    return (this.#sorted ??= [...this.#rows.all()].sort((a, b) => compareNodeIds(a.id, b.id)));
  }

  add(given: unknown, fields?: object): Node {
    const id = nodeIdOf(this.journal.model, given);
    if (this.#rows.get(id)) throw new Error(`Node ${id} exists already: change it with nodes.update`);
    const owner = typeof id === 'string' ? id : null;
    return this.#save({ ...NEW_NODE, id, owner, mintedAt: this.journal.block.timestamp }, fields);
  }

  update(id: unknown, fields: object): Node {
    return this.#save({ ...this.require(id) }, fields);
  }

  addStake(id: unknown, amount: bigint): void {
    this.update(id, { stake: this.require(id).stake + checkedAmount('amount', amount) });
  }

  addDelegatedStake(id: unknown, amount: bigint): void {
    this.update(id, { delegatedStake: this.require(id).delegatedStake + checkedAmount('amount', amount) });
  }

  record(id: unknown, kind: string, address: string, fields?: object): void {
    const { journal } = this;
    journal.requireLog('A change');
    const change = { kind, address, nodeId: this.require(id).id, timestamp: journal.block.timestamp };
    journal.add(RegistryChange, this.#changeFields.copy(change, fields));
    if (kind === 'SIGNER_ADDED') this.#touch(change.nodeId).addedKeys.push(change.address);
    if (kind === 'SIGNER_REMOVED') this.#touch(change.nodeId).removedKeys.push(change.address);
  }

  /** The changes since the last call, in order of id. */
  takeChanges(): NodeChange[] {
    if (this.#touched.size === 0) return [];
    const changes = [...this.#touched].flatMap(([id, { before, ...keys }]) =>
      before ? { before, after: this.require(id), ...keys } : [],
    );
    this.#touched.clear();
    return changes.sort((a, b) => compareNodeIds(a.after.id, b.after.id));
  }

  #touch(id: NodeId): Touched {
    const touched = this.#touched.get(id) ?? { before: this.#rows.get(id), addedKeys: [], removedKeys: [] };
    this.#touched.set(id, touched);
    return touched;
  }

  #save(row: Node, fields: object | undefined): Node {
    this.#touch(row.id);
    this.#rows.set(this.#fields.copy(row, fields));
    this.#sorted = undefined;
    return row;
  }
}

/** The store's `signers`. */
export class Signers {
  readonly #rows: Versions<Signer>;
  readonly #fields: FieldCopier;

  constructor(
    state: MappingState,
    journal: Journal,
    private readonly nodes: Nodes,
  ) {
    this.#rows = new Versions(Signer, state, journal);
    this.#fields = new FieldCopier(journal.model, this.#rows.entity, ['id', 'isAuthorized']);
  }

  get(address: string): Readonly<Signer> | undefined {
    return this.#rows.get(address) ?? this.#rows.get(address.toLowerCase());
  }

  all(): Iterable<Readonly<Signer>> {
    return this.#rows.all();
  }

  set(id: string, fields: { nodeId: NodeId | null; isAuthorized: boolean }): void {
    const nodeId = fields.nodeId === null ? null : this.nodes.require(fields.nodeId).id;
    this.#rows.set(this.#fields.copy({ id, nodeId, isAuthorized: false }, fields));
  }
}
