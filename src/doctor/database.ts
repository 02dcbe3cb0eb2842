import type { Database } from '../postgres/database.js';
import { listOfTables, readGrants } from '../postgres/grants.js';
import { isMigrated } from '../postgres/migrate.js';
import { sql } from '../postgres/sql.js';
import { checkForStrayTables } from '../postgres/stray-tables.js';
import type { Findings } from './finding.js';

const SUBJECT = 'Database';
/** `start` opens up to 10 for queries, 2 for subscriptions, and some for the indexer and each webhook. */
const USUAL_CONNECTIONS = 25;

interface Server {
  readonly version: string;
  readonly isReadOnly: boolean;
  readonly freeConnections: number;
  /** The statement that lets this role create the schema or its tables, unless it may already. */
  readonly createGrant: string | null;
}

function readServer(database: Database): Promise<Server | undefined> {
  const { schema } = database.options;
  return database.read((session) =>
    session.first(sql`
      SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
             pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean AS "isReadOnly",
             current_setting('max_connections')::integer
               - (SELECT count(*) FROM pg_stat_activity WHERE datname IS NOT NULL AND pid <> pg_backend_pid()) AS "freeConnections",
             CASE WHEN n.oid IS NULL AND NOT has_database_privilege(current_database(), 'CREATE')
                  THEN format('GRANT CREATE ON DATABASE %I TO %I;', current_database(), current_user)
                  WHEN NOT has_schema_privilege(n.oid, 'CREATE')
                  THEN format('GRANT CREATE ON SCHEMA %I TO %I;', nspname, current_user) END AS "createGrant"
      FROM (SELECT) one LEFT JOIN pg_namespace n ON nspname = ${schema}`),
  );
}

async function examineGrants(
  database: Database,
  server: Server,
  isCurrent: boolean,
  findings: Findings,
): Promise<void> {
  const { schema } = database.options;
  const grants = await database.read(({ client }) =>
    readGrants(client, schema, ['INSERT', 'UPDATE', 'DELETE']),
  );
  if (server.isReadOnly) {
    findings.add(
      'Grants',
      'problem',
      'This server only takes reads. That is enough for `serve`; to index, give the URL of the primary.',
    );
  } else if (grants && grants.lacking.length > 0) {
    const message = `The role ${grants.role} cannot write to ${listOfTables(grants.lacking)}. That is enough for \`serve\`; to index, connect as the schema's owner.`;
    findings.add('Grants', 'problem', message);
  } else if (!isCurrent && server.createGrant !== null) {
    findings.add(
      'Grants',
      'problem',
      `This role cannot set the schema up. As an administrator, run: ${server.createGrant}`,
    );
  } else {
    findings.add(
      'Grants',
      'ok',
      `This role can ${isCurrent ? 'read and write' : 'set up'} the schema "${schema}".`,
    );
  }
}

/** Gives whether the schema is up to date, so that what it holds can be read. */
export async function examineDatabase(database: Database, findings: Findings): Promise<boolean> {
  const isCurrent = await isMigrated(database);
  const server = await readServer(database);
  if (!server) throw new Error('The server did not describe itself');
  const route = database.pooling === 'none' ? '' : `, through a pooler in ${database.pooling} mode`;
  const state = isCurrent ? 'The schema is up to date.' : 'The first run will create or migrate the schema.';
  findings.add(SUBJECT, 'ok', `PostgreSQL ${server.version} answers${route}. ${state}`);
  await findings.attempt(SUBJECT, async () => {
    const warning = await checkForStrayTables(database);
    if (warning) findings.add(SUBJECT, 'warning', warning);
    database.requireSessions();
  });
  if (server.freeConnections < USUAL_CONNECTIONS) {
    const message = `The server has room for ${server.freeConnections} more connections, and loomdex may open ${USUAL_CONNECTIONS}: lower --database-pool-size, or raise max_connections.`;
    findings.add(SUBJECT, 'warning', message);
  }
  await examineGrants(database, server, isCurrent, findings);
  return isCurrent;
}
