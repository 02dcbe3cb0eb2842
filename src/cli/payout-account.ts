// Where the paying account comes from. No flag takes a key or a password: other users can read a command line.
import { Disburser } from '../payouts/send/disburser.js';
import { UserError } from '../support/errors.js';
import { ask, hasTerminal } from './prompt.js';
import type { Settings, ValuesOf } from './setting.js';
import { address, BadValue, filePath } from './values.js';

export const ACCOUNT = {
  keystore: {
    flag: '--keystore <file>',
    variable: 'DISBURSER_KEYSTORE',
    description:
      'an encrypted key, in place of DISBURSER_PRIVATE_KEY; it asks for the password, or reads DISBURSER_KEYSTORE_PASSWORD',
    read: (text: string): string => {
      if (/^(0x)?[0-9a-f]{40,}$|^\{/i.test(text)) throw new BadValue("a file's path, never the key itself");
      return filePath(text);
    },
    secret: true,
  },
  sender: {
    flag: '--sender <address>',
    description:
      "the paying account: a dry run shows its balance, and a real one stops unless it is the key's",
    read: address,
  },
} as const satisfies Settings;

type Account = ValuesOf<typeof ACCOUNT>;

/** Removes it from the environment, so that no child process or crash report has it. */
function takeSecret(name: string): string | undefined {
  const value = process.env[name];
  Reflect.deleteProperty(process.env, name);
  return value;
}

export interface Secrets {
  readonly key: string | undefined;
  readonly password: string | undefined;
}

/** Call this before anything starts a process, such as loomdex's own PostgreSQL. */
export function takeSecrets(): Secrets {
  return {
    key: takeSecret('DISBURSER_PRIVATE_KEY')?.trim(),
    password: takeSecret('DISBURSER_KEYSTORE_PASSWORD'),
  };
}

function disburserOf({ key }: Secrets): Disburser | undefined {
  return key ? Disburser.fromKey(key) : undefined;
}

async function passwordOf(keystore: string, { password }: Secrets, signal: AbortSignal): Promise<string> {
  if (password !== undefined && (password !== '' || !hasTerminal())) return password;
  if (hasTerminal()) return ask(`Password for ${keystore}: `, signal, { hidden: true });
  throw new UserError(
    `There is no terminal to ask for the password of ${keystore}: set DISBURSER_KEYSTORE_PASSWORD.`,
  );
}

export async function unlockDisburser(
  { keystore, sender }: Account,
  secrets: Secrets,
  signal: AbortSignal,
): Promise<Disburser> {
  const disburser =
    keystore === undefined
      ? disburserOf(secrets)
      : await Disburser.fromKeystore(keystore, () => passwordOf(keystore, secrets, signal));
  if (!disburser)
    throw new UserError('No key is set: set DISBURSER_PRIVATE_KEY or give --keystore. --dry-run needs none.');
  if (sender !== undefined && sender !== disburser.address) {
    throw new UserError(
      `The key is that of ${disburser.address}, not of --sender ${sender}: check which should pay.`,
    );
  }
  return disburser;
}

/** For a dry run, which decrypts nothing. */
export function senderOf({ keystore, sender }: Account, secrets: Secrets): string | undefined {
  return sender ?? (keystore === undefined ? disburserOf(secrets)?.address : undefined);
}
