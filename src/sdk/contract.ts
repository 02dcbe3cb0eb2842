/** The part that a contract plays in a Powerloom deployment. */
export type Role = 'protocolState' | 'dataMarket' | 'assigner' | 'validatorState';

/** Where a deployment's contracts are. Addresses are in lower case. */
export type Addresses = Readonly<Record<Role, string>>;

/** The events and views of one contract that loomdex uses, as Solidity parameter lists by name. */
export interface Contract {
  readonly name: string;
  readonly events: Readonly<Record<string, string>>;
  readonly views: Readonly<Record<string, string>>;
}

type ValueOf<Type extends string> = Type extends `uint${string}` ? bigint : string;

type Parameter<Text extends string> = Text extends `${infer Type} indexed ${infer Name}`
  ? Record<Name, ValueOf<Type>>
  : Text extends `${infer Type} ${infer Name}`
    ? Record<Name, ValueOf<Type>>
    : never;

/** The decoded arguments of a parameter list: integers are bigint, and addresses lower-case hex. */
export type Arguments<List extends string> = List extends `${infer First}, ${infer Rest}`
  ? Parameter<First> & Arguments<Rest>
  : Parameter<List>;

function signatureOf(kind: string, name: string, text: string | undefined): string {
  if (text === undefined) throw new Error(`The ABI has no ${kind} named ${name}`);
  return kind === 'event' ? `event ${name}(${text})` : `function ${name}${text}`;
}

/** An event in the human-readable form that ethers parses. */
export function eventSignature(contract: Contract, name: string): string {
  return signatureOf('event', name, contract.events[name]);
}

/** A view in the human-readable form that ethers parses. */
export function viewSignature(contract: Contract, name: string): string {
  return signatureOf('view', name, contract.views[name]);
}
