import { FunctionFragment, Interface, type Result } from 'ethers/abi';
import { type Contract, viewSignature } from '../sdk/contract.js';

/** Gives a view's return values in order, or undefined where the contract reverts. */
type Answer<State> = (state: State, args: Result) => readonly unknown[] | undefined;
type View<State> = (state: State, calldata: string) => string | undefined;

/** Views by address and selector. */
export type Views<State> = ReadonlyMap<string, View<State>>;

/** A contract's entries for `Views`. The type asks for an answer to every view of the ABI. */
export function viewsOf<State, C extends Contract>(
  contract: C,
  address: string,
  answers: Record<keyof C['views'], Answer<State>>,
): [string, View<State>][] {
  return Object.entries<Answer<State>>(answers).map(([name, answer]) => {
    const fragment = FunctionFragment.from(viewSignature(contract, name));
    const abi = new Interface([fragment]);
    const view: View<State> = (state, calldata) => {
      const args = argumentsOf(abi, fragment, calldata);
      const values = args && answer(state, args);
      return values && abi.encodeFunctionResult(fragment, values);
    };
    return [address + fragment.selector, view];
  });
}

function argumentsOf(abi: Interface, fragment: FunctionFragment, calldata: string): Result | undefined {
  try {
    const args = abi.decodeFunctionData(fragment, calldata);
    // ethers holds back the error of a malformed argument until that is read.
    args.toArray();
    return args;
  } catch {
    return undefined;
  }
}

/** What a contract returns for a call, or undefined where it reverts. */
export function callView<State>(
  views: Views<State>,
  state: State,
  contract: string,
  calldata: string,
): string | undefined {
  return views.get(contract + calldata.slice(0, 10))?.(state, calldata);
}
