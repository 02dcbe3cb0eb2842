import { FunctionFragment, Interface, type Result, ZeroAddress } from 'ethers';
import { type Contract, type Role, viewSignature } from '../../../sdk/contract.js';
import { DataMarket } from '../../../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../../../abi/powerloom/protocol-state.js';
import { ValidatorState } from '../../../../abi/powerloom/validator-state.js';
import { ADDRESSES } from './deployment.js';
import { isActive, type Node, type Registry } from './registry.js';
import { PARENT_CHAIN_BLOCK } from './replies.js';

type Answer = (registry: Registry, args: Result) => unknown[];
type View = (registry: Registry, calldata: string) => string;

/** A contract's views by address and selector. The type asks for an answer to every view of the ABI. */
function viewsOf<C extends Contract>(
  contract: C,
  answers: Record<keyof C['views'], Answer>,
): [string, View][] {
  return Object.entries<Answer>(answers).map(([name, answer]) => {
    const fragment = FunctionFragment.from(viewSignature(contract, name));
    const abi = new Interface([fragment]);
    return [
      ADDRESSES[contract.name as Role] + fragment.selector,
      (registry, calldata) =>
        abi.encodeFunctionResult(fragment, answer(registry, abi.decodeFunctionData(fragment, calldata))),
    ];
  });
}

function nodeInfo(node: Node | undefined): unknown[] {
  if (node === undefined) return [ZeroAddress, '', 0, 0, 0, 0, false, false];
  const { id, validator, stake, mintedOn, burnedOn, lastUpdated, claimed } = node;
  const peer = validator === undefined ? '' : `/dns4/node-${id}.invalid/tcp/9100`;
  return [validator ?? ZeroAddress, peer, stake, mintedOn, burnedOn, lastUpdated, isActive(node), claimed];
}

const VIEWS = new Map([
  ...viewsOf(DataMarket, { deploymentBlockNumber: () => [PARENT_CHAIN_BLOCK] }),
  ...viewsOf(ProtocolState, {
    validatorPriorityAssigner: () => [ADDRESSES.assigner],
    validatorState: () => [ADDRESSES.validatorState],
  }),
  ...viewsOf(ValidatorState, {
    signerToNodeId: ({ nodeOfSigner }, [signer]) => [nodeOfSigner.get(String(signer).toLowerCase()) ?? 0],
    nodeIdToOwner: ({ nodes }, [id]) => [nodes.get(Number(id))?.owner ?? ZeroAddress],
    validatorTokenClaimCooldown: ({ cooldown }) => [cooldown],
    nodePrice: ({ nodePrice }) => [nodePrice],
    getActiveValidatorNodes: ({ activeNodes }) => [activeNodes.map(({ id }) => id)],
    getAuthorizedSigners: ({ nodes }, [id]) => [[...(nodes.get(Number(id))?.signers ?? [])]],
    nodeInfo: ({ nodes }, [id]) => nodeInfo(nodes.get(Number(id))),
  }),
]);

/** What a contract returns for a call, or undefined where it reverts. */
export function callView(registry: Registry, contract: string, calldata: string): string | undefined {
  const view = VIEWS.get(contract + calldata.slice(0, 10));
  try {
    return view?.(registry, calldata);
  } catch {
    // Arguments that do not decode.
    return undefined;
  }
}
