import type { Contract, Inputs, Output } from './contract.js';

/** What a view gave. `pruned`: the node no longer has that state. `none`: it reverted, or there was no code then. */
export type Reading<Value> =
  { readonly kind: 'value'; readonly value: Value } | { readonly kind: 'pruned' } | { readonly kind: 'none' };

/** The block whose state is read. With a hash, no node on another branch can answer for it. */
export type BlockTag = number | 'latest' | { readonly number: number; readonly hash: string };

/** One of the network's contracts or, with an address, any contract that has these views. */
export type Callee = Contract & { readonly address?: string };

/** The contracts' views, after one block. Calls that are made together travel together. */
export interface Views {
  /** Fails if the view reverts or the endpoint no longer has that state. */
  read<C extends Callee, Name extends keyof C['views'] & string>(
    contract: C,
    name: Name,
    ...inputs: Inputs<C['views'][Name]>
  ): Promise<Output<C['views'][Name]>>;

  /** Says so instead. */
  attempt<C extends Callee, Name extends keyof C['views'] & string>(
    contract: C,
    name: Name,
    ...inputs: Inputs<C['views'][Name]>
  ): Promise<Reading<Output<C['views'][Name]>>>;

  /** The same views after another block. */
  at(block: BlockTag): Views;
}

/** The value of a reading, if it has one. */
export function valueOf<Value>(reading: Reading<Value>): Value | undefined {
  return reading.kind === 'value' ? reading.value : undefined;
}
