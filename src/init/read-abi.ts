// Reads an ABI file as tools and people save it, and gives it in the form that the SDK takes.
import { basename } from 'node:path';
import { parseAbiParameters } from 'abitype';
import { EventFragment, Fragment, FunctionFragment, ParamType } from 'ethers/abi';
import { isAddressText } from '../support/address.js';
import { messageOf, UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';
import { decodeText, readUserFile } from '../support/text-file.js';

const MAX_MEGABYTES = 50;

export interface AbiEvent {
  /** Its name or, if that is overloaded, its signature. */
  readonly key: string;
  readonly parameters: readonly ParamType[];
}

export interface Abi {
  /** The contract's own name if the file gives it, or else the file's. */
  readonly name: string;
  /** Where a deployment's artifact says that it is. */
  readonly address: string | undefined;
  readonly events: readonly AbiEvent[];
  /** As in `Contract.views`. */
  readonly views: Readonly<Record<string, string>>;
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

type Json = Readonly<Record<string, unknown>>;
const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

/** What editors and copies from web pages leave: odd spaces, an end-of-file mark, fences, comment lines, last commas. */
function withoutLitter(text: string): string {
  return text
    .replace(/[\u00a0\ufeff]/g, ' ')
    .replace(/(?<!\p{Cc})\p{Cc}+$/u, '')
    .replace(/^[ \t]*(\/\/|```).*/gm, '')
    .replace(/,(?=\s*[\]}])/g, '');
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(withoutLitter(text));
  } catch (error) {
    throw new UserError(
      `${file} is not JSON (${printable(messageOf(error))}): give an ABI, or an artifact such as out/Staking.sol/Staking.json.`,
    );
  }
}

/** A plain ABI is a list. Artifacts have it under `abi`, solc's metadata under `output`, and explorers as a text. */
function entriesIn(json: unknown, file: string): unknown[] {
  if (Array.isArray(json)) return json;
  if (typeof json === 'string' && /^\s*\[/.test(json)) return entriesIn(parseJson(json, file), file);
  const inner = isObject(json) ? (json.abi ?? json.result ?? json.output) : undefined;
  if (inner !== undefined) return entriesIn(inner, file);
  const hint = file.endsWith('.dbg.json')
    ? 'use the file beside it, without .dbg'
    : "give one contract's ABI or artifact";
  throw new UserError(`${file} holds no ABI, which is a list or an object's "abi": ${hint}.`);
}

/** Old compilers mark a view as `constant`, and ethers finds fault with keys that it does not need. */
function fragmentOf(entry: unknown): Fragment | undefined {
  if (typeof entry === 'string')
    return /^\s*(event|function)\b/.test(entry) ? Fragment.from(entry) : undefined;
  if (!isObject(entry)) throw new Error('it is not an object');
  const { type = 'function', name, inputs = [], outputs = [], anonymous, constant, stateMutability } = entry;
  if (type === 'event') return EventFragment.from({ type, name, inputs, anonymous });
  const isView = constant === true || stateMutability === 'view' || stateMutability === 'pure';
  if (type !== 'function' || !isView) return undefined;
  return FunctionFragment.from({ type, name, inputs, outputs, stateMutability: 'view' });
}

function isUsableName(name: string): boolean {
  try {
    return (
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- Its successor is part of a far larger library.
      parseAbiParameters<string>(`uint256 ${name}`).length === 1 &&
      ParamType.from(`uint256 ${name}`).name === name
    );
  } catch {
    return false;
  }
}

/** The name by which a handler gets a parameter. One that is repeated, or a keyword, goes by its place like an unnamed one. */
export function nameAmong(parameters: readonly ParamType[], { name }: ParamType): string | undefined {
  const isUnique = parameters.filter((other) => other.name === name).length === 1;
  return name !== '' && isUnique && isUsableName(name) ? name : undefined;
}

function typeOf(parameter: ParamType): string {
  if (parameter.isArray())
    return `${typeOf(parameter.arrayChildren)}[${parameter.arrayLength < 0 ? '' : parameter.arrayLength}]`;
  return parameter.isTuple() ? `(${listOf(parameter.components)})` : parameter.type;
}

/** As it is written in Solidity. */
export function listOf(parameters: readonly ParamType[]): string {
  return parameters
    .map((each) =>
      [typeOf(each), each.indexed && 'indexed', nameAmong(parameters, each)].filter(Boolean).join(' '),
    )
    .join(', ');
}

/** By name or, where several have one name, by signature. An entry that is repeated counts once. */
function keyed<Item extends EventFragment | FunctionFragment>(items: readonly Item[]): [string, Item][] {
  const distinct = [...new Map(items.map((item) => [item.format('sighash'), item]))];
  return distinct.map(([signature, item]) => {
    const isOverloaded = distinct.some(([, other]) => other !== item && other.name === item.name);
    return [isOverloaded ? signature : item.name, item];
  });
}

export async function readAbi(file: string): Promise<Abi> {
  const json = parseJson(decodeText(await readUserFile(file, MAX_MEGABYTES)), file);
  const notes: string[] = [];
  const fragments = entriesIn(json, file).flatMap((entry, place) => {
    try {
      return fragmentOf(entry) ?? [];
    } catch (error) {
      const name = isObject(entry) && typeof entry.name === 'string' ? entry.name : `entry ${place + 1}`;
      const cause = messageOf(error).replace(/ \(.*/s, '');
      notes.push(printable(`Left out ${name.slice(0, 80)}, which cannot be read: ${cause}.`));
      return [];
    }
  });
  const events = fragments.filter((fragment) => EventFragment.isFragment(fragment));
  for (const { name } of events.filter(({ anonymous }) => anonymous))
    notes.push(`Left out ${name}: it is anonymous, so its logs do not say which event they are.`);
  const named = events.filter(({ anonymous }) => !anonymous);
  if (named.length === 0) {
    const advice = "If the contract is behind a proxy, give the implementation's ABI.";
    throw new UserError([`${file} has no event to index.`, ...notes.slice(0, 3), advice].join(' '));
  }
  const views = fragments
    .filter((fragment) => FunctionFragment.isFragment(fragment))
    .filter(({ constant, outputs }) => constant && outputs.length > 0);
  const { contractName, address } = json as Json;
  return {
    name: typeof contractName === 'string' ? contractName : basename(file).replace(/\..*/, ''),
    address: typeof address === 'string' && isAddressText(address) ? address.toLowerCase() : undefined,
    events: keyed(named).map(([key, { inputs }]) => ({ key, parameters: inputs })),
    views: Object.fromEntries(
      keyed(views).map(([key, { inputs, outputs }]) => [
        key,
        `(${listOf(inputs)}) view returns (${listOf(outputs)})`,
      ]),
    ),
    notes,
  };
}
