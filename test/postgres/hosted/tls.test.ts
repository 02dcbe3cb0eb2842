import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Database } from '../../../src/postgres/database.js';
import { sql } from '../../../src/postgres/sql.js';
import { runCli } from '../../support/cli.js';
import { PrivatePostgres, query } from '../../support/postgres.js';
import { findProgram } from '../../support/programs.js';

const [OPENSSL, PSQL] = [findProgram(['openssl']), findProgram(['psql'])];
const USES_TLS = sql`SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
const RULES = `
  hostssl   all only_tls    all scram-sha-256
  hostnossl all only_plain  all scram-sha-256
  hostssl   all certified   all cert
  host      all cleartext   all password
  host      all postgres    all scram-sha-256
`;

/** The user, host and parameters of a URL, and whether psql then uses TLS or what loomdex says of its failure. */
const CASES: [string, boolean | RegExp][] = [
  ['postgres@localhost', true],
  ['postgres@localhost?sslmode=disable', false],
  ['postgres@localhost?sslmode=allow', false],
  ['postgres@localhost?sslmode=prefer', true],
  ['postgres@localhost?sslmode=require', true],
  ['postgres@localhost?ssl=true', true],
  ['postgres@localhost?sslmode=require&channel_binding=require', true],
  ['postgres@localhost?sslmode=disable&channel_binding=require', /channel binding/],
  ['cleartext@localhost?sslmode=require&channel_binding=require', /channel binding/],
  ['postgres@127.0.0.1?sslmode=require&sslrootcert=@ca.crt', true],
  ['postgres@localhost?sslmode=require&sslrootcert=@other.crt', /TLS.*sslrootcert=FILE/],
  ['postgres@localhost?sslmode=prefer&sslrootcert=@other.crt', false],
  ['postgres@127.0.0.1?sslmode=verify-ca&sslrootcert=@ca.crt', true],
  ['postgres@localhost?sslmode=verify-ca', /TLS.*sslrootcert=FILE/],
  ['postgres@localhost?sslmode=verify-full&sslrootcert=@ca.crt', true],
  ['postgres@127.0.0.1?sslmode=verify-full&sslrootcert=@ca.crt', /TLS.*host name on its certificate/],
  ['postgres@localhost?sslmode=verify-full', /TLS.*sslrootcert=FILE/],
  ['postgres@localhost?sslmode=verify-full&sslrootcert=@missing.crt', /TLS file that sslrootcert names/],
  ['postgres@localhost?sslmode=required', /sslmode must be one of/],
  ['only_tls@localhost', true],
  ['only_tls@localhost?sslmode=allow', true],
  ['only_tls@localhost?sslmode=disable', /no encryption.*TLS/],
  ['only_plain@localhost?sslmode=prefer', false],
  ['only_plain@localhost?sslmode=require', /SSL encryption.*TLS/],
  ['certified@localhost?sslmode=require&sslcert=@certified.crt&sslkey=@certified.key', true],
  ['certified@localhost?sslmode=require', /client certificate.*TLS/],
];

describe.skipIf(!OPENSSL)('a server with a private certificate authority', () => {
  const folder = mkdtempSync(join(tmpdir(), 'loomdex-tls-'));
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  let server: PrivatePostgres;
  let withoutTls: unknown;

  function certify(name: string, signing = '') {
    const args = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt ${signing}`;
    execFileSync(OPENSSL!, args.trim().split(' '), { cwd: folder, stdio: 'ignore' });
    chmodSync(join(folder, `${name}.key`), 0o600);
  }

  function urlOf(given: string) {
    const { password, port } = new URL(server.url);
    const [, user, host, parameters] = /^(\w+)@([^?]+)(.*)$/.exec(given)!;
    return `postgresql://${user}:${password}@${host}:${port}/postgres${parameters!.replaceAll('@', `${folder}/`)}`;
  }

  async function usesTls(url: string) {
    const database = await Database.open({ url, schema: 'loomdex' });
    const row = await database.read((session) => session.first<{ ssl: boolean }>(USES_TLS));
    await database.close();
    return row?.ssl;
  }

  beforeAll(async () => {
    for (const name of ['ca', 'other']) certify(name);
    for (const name of ['localhost', 'certified']) certify(name, '-CA ca.crt -CAkey ca.key');
    server = await PrivatePostgres.start();
    for (const role of ['only_tls', 'only_plain', 'certified', 'cleartext'])
      await query(server.url, `CREATE USER ${role} PASSWORD '${new URL(server.url).password}'`);
    withoutTls = await usesTls(urlOf('postgres@localhost?sslmode=require')).catch(String);
    await server.configure({
      'server.crt': read('localhost.crt'),
      'server.key': read('localhost.key'),
      'ca.crt': read('ca.crt'),
      'postgresql.auto.conf': `ssl = on\nssl_ca_file = 'ca.crt'\n`,
      'pg_hba.conf': RULES,
    });
  });
  afterAll(async () => {
    await server?.destroy();
    rmSync(folder, { recursive: true });
  });

  it.each(CASES)('%s gives %s', async (given, expected) => {
    if (expected instanceof RegExp) await expect(usesTls(urlOf(given))).rejects.toThrow(expected);
    else expect(await usesTls(urlOf(given))).toBe(expected);
  });

  it.skipIf(!PSQL)('psql does the same with each of those URLs', () => {
    const outcomes = CASES.map(([given]) => {
      const env = { HOME: folder, PATH: process.env.PATH };
      return [
        given,
        spawnSync(PSQL!, ['-Atwc', USES_TLS.compile().text, urlOf(given)], { env })
          .stdout.toString()
          .trim(),
      ];
    });
    expect(outcomes).toEqual(
      CASES.map(([given, tls]) => [given, tls instanceof RegExp ? '' : String(tls)[0]]),
    );
  });

  it('was refused while it offered no TLS', () => {
    expect(withoutTls).toMatch(/does not offer TLS/);
  });

  it('is used with no warning', async () => {
    const env = { DATABASE_URL: urlOf('postgres@localhost?sslmode=require') };
    expect(await runCli(['status'], { env })).toMatchObject({ code: 0, stderr: '' });
  });

  it.each(['postgres', 'cleartext'])('lets the command end if %s has no password', async (user) => {
    // A command that waited for the server to hang up would outlast the test.
    await query(server.url, `ALTER SYSTEM SET authentication_timeout = '10min'`);
    await query(server.url, 'SELECT pg_reload_conf()');
    const env = { DATABASE_URL: urlOf(`${user}@localhost`).replace(/:\w+@/, '@') };
    expect(await runCli(['status'], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^loomdex: .*asks for a password.*PGPASSWORD\.\n$/),
    });
  });
});
