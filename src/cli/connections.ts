// Opens what a command works on, and closes it when the command ends.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_NETWORK, NETWORKS } from '../networks/list.js';
import { EMBEDDED } from '../postgres/connect/login.js';
import { Database, type DatabaseOptions } from '../postgres/database.js';
import { hasEmbeddedServer, useEmbeddedServer } from '../postgres/embedded/server.js';
import { migrate } from '../postgres/migrate.js';
import { takeNetwork } from '../store/network.js';
import { sql } from '../postgres/sql.js';
import { checkForStrayTables } from '../postgres/stray-tables.js';
import { readDeployment } from '../store/deployment.js';
import { UserError } from '../support/errors.js';
import type { Context } from './command.js';
import { chooseNetwork, loadNetwork } from './network.js';
import type { ValuesOf } from './setting.js';
import { DATABASE } from './settings.js';

/** Whether no URL is set, and the data folder holds no server either. */
export function hasNoDatabase({
  databaseUrl,
  dataDir,
}: Pick<ValuesOf<typeof DATABASE>, 'databaseUrl' | 'dataDir'>): boolean {
  return databaseUrl === undefined && !hasEmbeddedServer(dataDir);
}

export function demoFolderIn(dataDir: string, network: string): string {
  return join(dataDir, network === DEFAULT_NETWORK ? 'demo' : `demo-${network}`);
}

export function describeEmpty({ dataDir, databaseUrl }: ValuesOf<typeof DATABASE>): string {
  const demo = Object.keys(NETWORKS)
    .map((name) => demoFolderIn(dataDir, name))
    .find(existsSync);
  const unset = databaseUrl === undefined ? '' : 'unset DATABASE_URL and ';
  const hint = demo ? ` For the demo's data, ${unset}add --data-dir ${demo}` : '';
  const meaning =
    dataDir !== DATABASE.dataDir.default && hasNoDatabase({ databaseUrl, dataDir })
      ? ` ${dataDir} holds no database: --data-dir names the folder of loomdex's own PostgreSQL, and --out the folder for report files.`
      : '';
  return `Nothing is indexed here yet: run \`loomdex start\` or \`loomdex index\`.${meaning}${hint}`;
}

/** Where the database is: at the user's URL, or in loomdex's own server, which this starts or joins. */
export async function locateDatabase(
  settings: ValuesOf<typeof DATABASE>,
  context: Context,
): Promise<DatabaseOptions> {
  const schema = settings.databaseSchema;
  if (settings.databaseUrl !== undefined) return { url: settings.databaseUrl, schema };
  const server = await useEmbeddedServer(settings.dataDir, context.logger);
  context.defer(() => server.release());
  return { url: server.url, urlSetting: EMBEDDED, schema };
}

/** Connects, and does not migrate. */
export async function connectDatabase(options: DatabaseOptions, context: Context): Promise<Database> {
  const database = await Database.open(options);
  context.defer(() => database.close());
  return database;
}

async function reachSchema(settings: ValuesOf<typeof DATABASE>, context: Context): Promise<Database> {
  const database = await connectDatabase(await locateDatabase(settings, context), context);
  const warning = await checkForStrayTables(database);
  if (warning) context.logger.warn({}, warning);
  return database;
}

/** Brings a database's schema up to date, with the tables of its network. */
export async function setUp(database: Database, { network }: ValuesOf<typeof DATABASE>): Promise<Database> {
  await migrate(database);
  return takeNetwork(database, await chooseNetwork(network, database));
}

/** The database, with its schema up to date. */
export async function openDatabase(settings: ValuesOf<typeof DATABASE>, context: Context): Promise<Database> {
  // A mistyped name should not wait for a server to be made.
  if (settings.network !== undefined) await loadNetwork(settings.network);
  return setUp(await reachSchema(settings, context), settings);
}

/** The database as it is, if its schema has been set up. This creates no folder, server or schema. */
export async function findDatabase(
  settings: ValuesOf<typeof DATABASE>,
  context: Context,
): Promise<Database | undefined> {
  if (hasNoDatabase(settings)) return undefined;
  const database = await reachSchema(settings, context);
  const hasTables = await database.read((session) =>
    session.first(sql`SELECT FROM pg_tables WHERE schemaname = ${database.options.schema} LIMIT 1`),
  );
  return hasTables ? database : undefined;
}

/** The database, for a command that has nothing to do without an index. */
export async function openIndex(settings: ValuesOf<typeof DATABASE>, context: Context): Promise<Database> {
  const found = await findDatabase(settings, context);
  const database = found && (await setUp(found, settings));
  if (!database || !(await database.read(readDeployment))) throw new UserError(describeEmpty(settings));
  return database;
}
