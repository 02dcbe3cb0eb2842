import pg from 'pg';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { redactUrl } from '../../support/redact.js';
import { DatabaseUnavailable, isPassingFailure } from '../failures.js';
import { type ClientConfig, CONNECT_TIMEOUT_MS, PromptClient } from './client.js';
import { planTls } from './tls.js';

const CERTIFICATE_CODES = /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/;
const TLS_WORDS = /\b(SSL|TLS|encryption)\b|\bERR_(O?SSL|TLS)_/;
const NO_TLS = 'The server does not support SSL connections';
const REJECTED_BY_RULE = '28000';
const WRONG_PASSWORD = '28P01';

/** A first connection, and the configuration that made it. */
/** In place of a setting's name, for a URL that no user gave. */
export const EMBEDDED = "the embedded server's URL";

export interface Login {
  readonly client: pg.Client;
  readonly config: ClientConfig;
}

function isTlsFailure(error: unknown): boolean {
  return (
    CERTIFICATE_CODES.test(codeOf(error) ?? '') || TLS_WORDS.test(`${codeOf(error)} ${messageOf(error)}`)
  );
}

/** The cause and the next step, for a refusal that waiting will not cure. */
function diagnose(error: unknown, client: pg.Client, setting: string): [string, string] {
  const [code, message] = [codeOf(error) ?? '', messageOf(error).trim()];
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return [`TLS: ${message}`, `use the host name on its certificate in ${setting}, or sslmode=verify-ca`];
  if (CERTIFICATE_CODES.test(code))
    return [
      `TLS: ${message}`,
      `add sslrootcert=FILE to ${setting}, with the certificate of the server's authority`,
    ];
  if (message === NO_TLS)
    return ['it does not offer TLS', `turn TLS on there, or take sslmode out of ${setting}`];
  if (/channel binding/.test(message)) return [message, `take channel_binding out of ${setting}`];
  if (isTlsFailure(error) || /client certificate/.test(message))
    return [
      message,
      `check that the server's rules admit this user, and the TLS parameters (sslmode, sslcert) in ${setting}`,
    ];
  if (!client.password && (code === WRONG_PASSWORD || /password/.test(message)))
    return ['it asks for a password, and none is set', `put the password in ${setting} or in PGPASSWORD`];
  if (/unsupported startup parameter/.test(message))
    return [message, `this pooler does not take that parameter, so take it out of ${setting} or PGOPTIONS`];
  return [message, `check the user, password and database in ${setting}`];
}

function explain(error: unknown, client: pg.Client, url: string, setting: string): UserError {
  const start = `Cannot connect to PostgreSQL at ${isSocket(client) ? client.host : redactUrl(url)}`;
  // PgBouncer gives the code of a lost connection to every refusal.
  const isRefusal =
    codeOf(error) === '08P01' && /authentication|unsupported|no such|SSL|rejected/.test(messageOf(error));
  if (!isRefusal && (isPassingFailure(error) || messageOf(error) === 'timeout expired')) {
    const step =
      setting === EMBEDDED
        ? 'it is the embedded one, so the machine may be too busy: try again'
        : `check that it is running and that ${setting} is right`;
    return new DatabaseUnavailable(`${start} (${messageOf(error)}): ${step}.`);
  }
  const [cause, step] = diagnose(error, client, setting);
  return new UserError(`${start} (${cause}): ${step}.`);
}

function isSocket(client: pg.Client): boolean {
  return client.host.startsWith('/');
}

/** Connects with TLS or without, as the URL's `sslmode` allows. `setting` is where the user gave the URL. */
export async function logIn(url: string, setting: string): Promise<Login> {
  const plan = planTls(url);
  const base = { connectionString: plan.url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS };
  const attempts = isSocket(new pg.Client(base)) ? [false] : plan.attempts;
  let failure: UserError | undefined;
  for (const [index, ssl] of attempts.entries()) {
    const config = { ...base, ssl, enableChannelBinding: plan.requiresChannelBinding };
    const client = new PromptClient(config).on('error', () => undefined);
    try {
      await client.connect();
      return { client, config };
    } catch (error) {
      void client.end();
      const mayBeTheTransport = isTlsFailure(error) || codeOf(error) === REJECTED_BY_RULE;
      if (!mayBeTheTransport) throw explain(error, client, url, setting);
      if (messageOf(error) !== NO_TLS || index === attempts.length - 1)
        failure ??= explain(error, client, url, setting);
    }
  }
  throw failure ?? new Error('No way of connecting was tried');
}
