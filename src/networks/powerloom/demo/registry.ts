import { type Action, COOLDOWN, NODE_PRICE, type RegistryAction } from './actions.js';

export interface Node {
  readonly id: number;
  readonly owner: string;
  readonly stake: bigint;
  readonly mintedOn: number;
  validator: string | undefined;
  /** Only the keys that an event added. */
  readonly signers: Set<string>;
  burnedOn: number;
  lastUpdated: number;
  claimed: boolean;
}

const KINDS: Record<RegistryAction['kind'], true> = {
  mint: true,
  setValidator: true,
  addSigner: true,
  removeSigner: true,
  placeSigner: true,
  burn: true,
  claim: true,
  configure: true,
};

export function changesRegistry(action: Action): action is RegistryAction {
  return action.kind in KINDS;
}

export function isActive(node: Node): boolean {
  return node.validator !== undefined && node.burnedOn === 0;
}

/** The storage of ValidatorState at one block. */
export class Registry {
  readonly nodes = new Map<number, Node>();
  /** Every key that can sign, whether or not an event said so. */
  readonly nodeOfSigner = new Map<string, number>();

  constructor(
    public cooldown: bigint,
    public nodePrice: bigint,
  ) {}

  get activeNodes(): Node[] {
    return [...this.nodes.values()].filter(isActive);
  }

  apply(action: RegistryAction, time: number): void {
    if (action.kind === 'configure') {
      if (action.name === COOLDOWN) this.cooldown = action.value;
      if (action.name === NODE_PRICE) this.nodePrice = action.value;
    } else if (action.kind === 'mint') {
      this.nodes.set(action.node, {
        id: action.node,
        owner: action.owner.toLowerCase(),
        stake: this.nodePrice,
        mintedOn: time,
        validator: undefined,
        signers: new Set(),
        burnedOn: 0,
        lastUpdated: time,
        claimed: false,
      });
    } else if ('signer' in action) {
      this.changeSigner(action.kind, action.node, action.signer.toLowerCase());
    } else {
      const node = this.nodes.get(action.node);
      if (node === undefined) return;
      node.lastUpdated = time;
      if (action.kind === 'setValidator') node.validator = action.validator.toLowerCase();
      else if (action.kind === 'burn') node.burnedOn = time;
      else node.claimed = true;
    }
  }

  private changeSigner(kind: RegistryAction['kind'], node: number, signer: string): void {
    const signers = this.nodes.get(node)?.signers;
    if (kind === 'removeSigner') {
      signers?.delete(signer);
      if (this.nodeOfSigner.get(signer) === node) this.nodeOfSigner.delete(signer);
    } else {
      if (kind === 'addSigner') signers?.add(signer);
      this.nodeOfSigner.set(signer, node);
    }
  }
}
