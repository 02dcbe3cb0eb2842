import type { ParseAbiParameters } from 'abitype';

/**
 * The events and views of one contract that a network uses, as they are written in Solidity. Overloads are told
 * apart by their types, as in `'Staked(address,uint256)'`.
 */
export interface Contract {
  /** As in `--contract NAME=ADDRESS`. */
  readonly name: string;
  /** Each event's parameter list, such as `address indexed operator, uint256 amount`. */
  readonly events: Readonly<Record<string, string>>;
  /** What follows each view's name, such as `(address) view returns (uint256)`. */
  readonly views: Readonly<Record<string, string>>;
}

interface Parameter {
  readonly type: string;
  readonly name?: string | undefined;
  readonly indexed?: boolean | undefined;
  readonly components?: readonly Parameter[];
}

type ItemOf<Type extends string, Before extends string = ''> = Type extends `${infer Head}[${infer Rest}`
  ? Rest extends `${string}[${string}`
    ? ItemOf<Rest, `${Before}${Head}[`>
    : `${Before}${Head}`
  : never;

/** Integers of every size are bigint. Addresses and bytes are hex in lower case. */
type ValueOf<P extends Parameter, Type extends string = P['type']> = Type extends `${string}]`
  ? readonly ValueOf<P, ItemOf<Type>>[]
  : Type extends 'tuple'
    ? Members<NonNullable<P['components']>>
    : Type extends `int${string}` | `uint${string}`
      ? bigint
      : Type extends 'bool'
        ? boolean
        : string;

/** A log holds only the hash of an indexed array or tuple. */
type MemberOf<P> = P extends { indexed: true; type: 'tuple' | `${string}]` }
  ? string
  : P extends Parameter
    ? ValueOf<P>
    : never;

/** By name or, for a parameter with none, by place. */
type Members<List extends readonly unknown[]> = {
  readonly [
    Place in keyof List & `${number}` as List[Place] extends { name: infer Name extends string }
      ? Name
      : Place
  ]: MemberOf<List[Place]>;
};

type Parsed<List extends string> = List extends ''
  ? readonly []
  : // eslint-disable-next-line @typescript-eslint/no-deprecated -- Its successor is part of a far larger library.
    ParseAbiParameters<List> extends infer Parameters extends readonly unknown[]
    ? Parameters
    : never;

/** The decoded arguments of an event. */
export type Arguments<List extends string> = Members<Parsed<List>>;

type InputOf<P> = P extends Parameter ? (ValueOf<P> extends bigint ? bigint | number : ValueOf<P>) : never;
type InputsOf<List extends readonly unknown[]> = { [Place in keyof List]: InputOf<List[Place]> };

export type Inputs<View extends string> = View extends `(${infer List}) view returns (${string})`
  ? InputsOf<Parsed<List>>
  : never;

/** A view with one output gives that value, and one with several an object. */
export type Output<View extends string> = View extends `(${string}) view returns (${infer List})`
  ? Parsed<List> extends readonly [infer Only]
    ? MemberOf<Only>
    : Members<Parsed<List>>
  : never;

function signatureOf(kind: string, name: string, text: string | undefined): string {
  if (text === undefined) throw new Error(`The ABI has no ${kind} named ${name}`);
  const plainName = name.replace(/\(.*/, '');
  return kind === 'event' ? `event ${plainName}(${text})` : `function ${plainName}${text}`;
}

/** An event in the human-readable form that ethers parses. */
export function eventSignature(contract: Contract, name: string): string {
  return signatureOf('event', name, contract.events[name]);
}

/** A view in the human-readable form that ethers parses. */
export function viewSignature(contract: Contract, name: string): string {
  return signatureOf('view', name, contract.views[name]);
}
