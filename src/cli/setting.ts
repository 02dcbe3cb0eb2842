import { Option } from 'commander';
import { UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';
import { BadValue, onOrOff, type Reader } from './values.js';

/** One thing that a user can set. A flag beats its variable, which beats the default. */
export interface Setting<Value> {
  /** As help shows it: `--port <number>`, or with no value for a switch. */
  readonly flag: string;
  /** Another name for the flag. */
  readonly alias?: string;
  readonly variable?: string;
  /** An earlier name of the variable, which still works. */
  readonly formerVariable?: string;
  readonly description: string;
  readonly read: Reader<Value>;
  /** As a user would type it. */
  readonly default?: string;
  readonly required?: true;
  /** The flag may be given several times. The reader gets the values as lines. */
  readonly repeatable?: true;
  /** Its value is never repeated in a message. */
  readonly secret?: true;
}

export type Settings = Readonly<Record<string, Setting<unknown>>>;

export type ValuesOf<Chosen extends Settings> = {
  readonly [Name in keyof Chosen]:
    | ReturnType<Chosen[Name]['read']>
    | (Chosen[Name] extends { default: string } | { required: true } ? never : undefined);
};

/** A flag that takes no value. */
export function toggle(flag: string, description: string): Setting<boolean> & { default: string } {
  return { flag, description, read: onOrOff, default: 'false' };
}

/** The environment variables that give a setting its value. */
export function variablesOf({ variable, formerVariable }: Setting<unknown>): string[] {
  return [variable, formerVariable].filter((name) => name !== undefined);
}

function isToggle(setting: Setting<unknown>): boolean {
  return !setting.flag.includes('<');
}

/** The options for commander. It is given no reader, since it would print a value that it cannot read. */
export function optionsOf(setting: Setting<unknown>): Option[] {
  const notes = [
    setting.alias && `also ${setting.alias}`,
    setting.variable,
    setting.default !== undefined && !isToggle(setting) && `default: ${setting.default}`,
  ].filter(Boolean);
  const description = notes.length > 0 ? `${setting.description} (${notes.join('; ')})` : setting.description;
  const alias = setting.alias && new Option(setting.flag.replace(/^\S+/, setting.alias)).hideHelp();
  const option = new Option(setting.flag, description);
  if (setting.repeatable) option.argParser((text, before?: string) => (before ? `${before}\n${text}` : text));
  return [option, ...(alias ? [alias] : [])];
}

type Flags = Readonly<Record<string, string | boolean | undefined>>;

function valueOf(setting: Setting<unknown>, flags: Flags, environment: NodeJS.ProcessEnv): unknown {
  const sources = optionsOf(setting).map((option) => ({
    name: option.long,
    text: flags[option.attributeName()],
  }));
  // An empty variable is an unset one, as a copied .env.example or a compose file leaves it.
  for (const name of variablesOf(setting))
    sources.push({ name, text: environment[name]?.trim() || undefined });
  const given = sources.find(({ text }) => text !== undefined);
  const text = given ? String(given.text).trim() : setting.default;
  if (text === undefined) {
    if (setting.required) throw new UserError(`Add ${setting.flag}: ${setting.description}.`);
    return undefined;
  }
  // As `--host "$UNSET"` leaves it. Taken as it is, that would mean every address, and `--data-dir ""` this folder.
  if (given && text === '') throw new UserError(`${given.name} is empty: give it a value, or leave it out.`);
  try {
    return setting.read(text);
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    const shown =
      setting.secret || /:\/\/|[0-9a-f]{64}/i.test(text) ? 'not valid' : `"${printable(text.slice(0, 80))}"`;
    throw new UserError(`${given?.name ?? setting.flag} is ${shown}, but must be ${error.message}.`);
  }
}

export function readSettings<Chosen extends Settings>(
  settings: Chosen,
  flags: Flags,
  environment: NodeJS.ProcessEnv,
): ValuesOf<Chosen> {
  const values = Object.entries(settings).map(([name, setting]) => [
    name,
    valueOf(setting, flags, environment),
  ]);
  return Object.fromEntries(values) as ValuesOf<Chosen>;
}

/** The values of some of a command's settings. */
export function pick<Chosen extends Settings>(settings: Chosen, values: ValuesOf<Chosen>): ValuesOf<Chosen> {
  return Object.fromEntries(Object.keys(settings).map((name) => [name, values[name]])) as ValuesOf<Chosen>;
}
