// pg reads a URL's TLS parameters in a way of its own. This reads them as psql does, since hosts write their URLs for psql.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { messageOf, UserError } from '../../support/errors.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
type Mode = (typeof MODES)[number];

/** The parameters that name a file, and the file that is taken from ~/.postgresql without one. */
const FILES = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
} as const;

const TAKEN = new Set(['ssl', 'sslmode', 'sslpassword', 'channel_binding', ...Object.keys(FILES)]);

export interface TlsPlan {
  /** The URL without its TLS parameters. */
  readonly url: string;
  /** What to try, in order. `false` is a connection without TLS. */
  readonly attempts: readonly (ConnectionOptions | false)[];
  readonly requiresChannelBinding: boolean;
}

class Parameters {
  constructor(
    private readonly given: URLSearchParams,
    private readonly environment: NodeJS.ProcessEnv,
  ) {}

  get(name: string): string | undefined {
    const variable = `PG${name.replace('_', '').toUpperCase()}`;
    return [this.given.getAll(name).at(-1), this.environment[variable]].find(Boolean);
  }

  file(name: keyof typeof FILES): string | undefined {
    const usual = join(this.environment.HOME ?? homedir(), '.postgresql', FILES[name]);
    const path = this.get(name) ?? (existsSync(usual) ? usual : undefined);
    if (path === undefined || path === 'system') return undefined;
    try {
      return readFileSync(path, 'utf8');
    } catch (error) {
      throw new UserError(`Cannot read the TLS file that ${name} names (${messageOf(error)}): fix its path.`);
    }
  }

  get mode(): Mode {
    const text = this.given.get('sslmode') ?? this.#modeOfSwitch ?? this.get('sslmode') ?? this.#impliedMode;
    const mode = MODES.find((known) => known === (text === 'no-verify' ? 'require' : text));
    if (!mode) throw new UserError(`The database's sslmode must be one of ${MODES.join(', ')}.`);
    return mode;
  }

  /** pg's own spelling of "encrypt, and trust any certificate". */
  get skipsVerification(): boolean {
    return [this.get('sslmode'), this.given.get('ssl')].includes('no-verify');
  }

  get #modeOfSwitch(): Mode | undefined {
    const value = this.given.get('ssl');
    if (value === null) return undefined;
    if (['0', 'false'].includes(value)) return 'disable';
    return this.get('sslrootcert') ? 'verify-full' : 'require';
  }

  /** Whoever names a certificate means it to be used. */
  get #impliedMode(): Mode {
    if (this.get('sslrootcert')) return 'verify-full';
    return this.get('sslcert') || this.get('sslnegotiation') === 'direct' ? 'require' : 'prefer';
  }
}

function optionsOf(parameters: Parameters, mode: Mode): ConnectionOptions {
  const ca = parameters.file('sslrootcert');
  // A public authority signs for anybody, so its signature only counts together with the host's name.
  const isStrict = mode.startsWith('verify') || parameters.get('sslrootcert') === 'system';
  const checksName = mode === 'verify-full' || (isStrict && ca === undefined);
  return {
    ca,
    crl: parameters.file('sslcrl'),
    cert: parameters.file('sslcert'),
    key: parameters.file('sslkey'),
    passphrase: parameters.get('sslpassword'),
    rejectUnauthorized: isStrict || (ca !== undefined && !parameters.skipsVerification),
    ...(!checksName && { checkServerIdentity: () => undefined }),
  };
}

export function planTls(url: string, environment: NodeJS.ProcessEnv = process.env): TlsPlan {
  // Split by hand, since a socket's URL may have a user and no host, which `URL` refuses.
  const [, base = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const kept = query.split('&').filter((pair) => pair !== '' && !TAKEN.has(pair.replace(/=.*/s, '')));
  const parameters = new Parameters(new URLSearchParams(query), environment);
  const { mode } = parameters;
  const tls = mode !== 'disable' && optionsOf(parameters, mode);
  const fallbacks: Partial<Record<Mode, TlsPlan['attempts']>> = { allow: [false, tls], prefer: [tls, false] };
  return {
    url: kept.length > 0 ? `${base}?${kept.join('&')}` : base,
    attempts: fallbacks[mode] ?? [tls],
    requiresChannelBinding: parameters.get('channel_binding') === 'require',
  };
}
