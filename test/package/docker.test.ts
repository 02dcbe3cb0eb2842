// What can be checked with no Docker engine: that these files agree with each other and with the command line.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { writeStatus } from '../../src/store/status.js';
import { runCli, scratchFolder, startCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';

const ROOT = join(import.meta.dirname, '..', '..');
const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const linesOf = (file: string) =>
  read(file)
    .replaceAll('\\\n', '')
    .split('\n')
    .filter((line) => /^[^#]/.test(line));

const dockerfile = linesOf('Dockerfile');
const image = dockerfile.slice(dockerfile.findLastIndex((line) => line.startsWith('FROM ')));
const instruction = (name: string) =>
  image.findLast((line) => line.startsWith(`${name} `))!.slice(name.length + 1);
const { services, volumes } = parse(read('docker-compose.yml'), { merge: true });

const STATUS = {
  chainHead: 1,
  chainHeadTimestamp: 1,
  failure: null,
  pollMs: 1000,
  isEndpointBehind: false,
  estimate: null,
  rpcLimits: {},
  rpcStats: { calls: {}, errors: {} },
};

async function wordsOfHelp(name: string) {
  const help = (await runCli([name, '--help'])).stdout;
  expect(help).toContain(`Usage: loomdex ${name} `);
  return help.split(/[^\w-]+/);
}

async function expectKnown([name, ...flags]: string[], variables: string[]) {
  expect(await wordsOfHelp(name!)).toEqual(expect.arrayContaining([...flags, ...variables]));
}

describe('the image', () => {
  test('runs a real command with real variables, as a user that is not root', async () => {
    expect(instruction('USER')).toBe('node');
    const variables = instruction('ENV').match(/\w+(?==)/g)!;
    await expectKnown(
      JSON.parse(instruction('CMD')),
      variables.filter((name) => name !== 'NODE_ENV'),
    );
  });

  test('is given what the build reads, and nothing else', () => {
    const [first, ...exceptions] = linesOf('.dockerignore');
    const admitted = exceptions.map((line) => line.slice(1));
    expect(first).toBe('*');
    expect(admitted.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
    const copied = image.flatMap((line) => /^COPY --from=build (.*) \S+$/.exec(line)?.[1]!.split(' ') ?? []);
    const needed = [
      ...JSON.parse(read('tsconfig.json')).include,
      ...copied.map((path) => path.replace('/app/', '')),
    ];
    expect([...admitted, 'dist']).toEqual(expect.arrayContaining(needed));
  });

  test('is healthy while the API answers, and only then', async () => {
    const database = await createDatabase();
    const api = startCli(['serve', '--port', '0'], { env: database.env });
    const [, ...args] = JSON.parse(/CMD (.*)/.exec(instruction('HEALTHCHECK'))![1]!);
    try {
      const [, PORT] = await api.logged(/http:\/\/127\.0\.0\.1:(\d+)/);
      const check = () => spawnSync(process.execPath, args, { env: { PORT } }).status;
      expect(check()).toBe(0);
      await api.stop();
      expect(check()).toBe(1);
    } finally {
      await api.stop();
      await database.drop();
    }
  });
});

describe('the compose file', () => {
  test.each(['indexer', 'api'])('gives the %s a real command and real variables', async (name) => {
    const { command, environment, depends_on } = services[name];
    // These are read by the driver, by reports that are run in a container, and as a former name.
    await expectKnown(
      command,
      Object.keys(environment).filter(
        (variable) => !['PGPASSWORD', 'DAILY_POOL', 'POWERLOOM_RPC_URL'].includes(variable),
      ),
    );
    expect(depends_on).toEqual({ postgres: { condition: 'service_healthy' } });
    const { POSTGRES_USER, POSTGRES_DB, POSTGRES_PASSWORD } = services.postgres.environment;
    expect(environment).toMatchObject({
      DATABASE_URL: `postgresql://${POSTGRES_USER}@postgres:5432/${POSTGRES_DB}`,
      PGPASSWORD: POSTGRES_PASSWORD,
    });
  });

  test('gives a report the same settings in either container', async () => {
    const read = (await Promise.all(['rewards', 'export'].map(wordsOfHelp))).flat();
    const [api, indexer] = [services.api, services.indexer].map(({ environment }) =>
      Object.fromEntries(Object.entries(environment).filter(([name]) => read.includes(name))),
    );
    expect(api).toHaveProperty('DAILY_POOL');
    expect(indexer).toMatchObject(api!);
  });

  test('keeps the database in a volume, unpublished, with no default password', () => {
    const { environment, ports, volumes: mounts } = services.postgres;
    expect(environment.POSTGRES_PASSWORD).toMatch(/^\$\{POSTGRES_PASSWORD:\?/);
    expect(ports).toBeUndefined();
    expect(volumes).toHaveProperty(mounts[0].split(':')[0]);
    expect(services.api.ports).toEqual([expect.stringMatching(`:${instruction('EXPOSE')}$`)]);
  });

  test('finds the indexer healthy only while the chain is heard from', async () => {
    const database = await createDatabase();
    const url = new URL(database.env.DATABASE_URL);
    const PGPASSWORD = url.password;
    url.password = '';
    const env = { ...database.env, DATABASE_URL: url.href, PGPASSWORD, PATH: process.env.PATH };
    const script = `loomdex() { node "$0" "$@"; }; ${services.indexer.healthcheck.test[1]}`;
    const check = () =>
      spawnSync('sh', ['-c', script, join(ROOT, 'bin/loomdex.js')], { env, cwd: scratchFolder() }).status;
    const heard = (secondsSinceContact: number) =>
      database.write((session) => writeStatus(session, { ...STATUS, secondsSinceContact }));
    try {
      // In the future, so that it stays fresh however slow the machine is.
      await heard(-3600);
      expect(check()).toBe(0);
      await heard(3600);
      expect(check()).toBe(1);
    } finally {
      await database.drop();
    }
  });
});
