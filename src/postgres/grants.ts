import type pg from 'pg';
import { UserError } from '../support/errors.js';
import { sql } from './sql.js';

interface Grants {
  /** Both are quoted where SQL needs it. */
  readonly role: string;
  readonly schema: string;
  readonly hasUsage: boolean;
  /** Those of loomdex's tables on which the role lacks a privilege. */
  readonly lacking: string[];
}

/** Nothing if the schema is not there yet. Tables of another owner are the user's own. */
export async function readGrants(
  client: pg.ClientBase,
  schema: string,
  privileges: readonly string[],
): Promise<Grants | undefined> {
  const query = sql`
    SELECT quote_ident(current_user) AS role, quote_ident(nspname) AS schema,
           has_schema_privilege(n.oid, 'USAGE') AS "hasUsage",
           ARRAY(SELECT t.relname::text FROM pg_class t
                 JOIN pg_class m ON m.relnamespace = n.oid AND m.relname = 'migrations' AND m.relowner = t.relowner
                 WHERE t.relnamespace = n.oid AND t.relkind = 'r'
                   AND EXISTS (SELECT FROM unnest(${privileges}::text[]) p WHERE NOT has_table_privilege(t.oid, p))
                 ORDER BY 1) AS lacking
    FROM pg_namespace n WHERE nspname = ${schema}`;
  return (await client.query<Grants>(query.compile())).rows[0];
}

export function listOfTables(names: readonly string[]): string {
  const shown = names.slice(0, 4).join(', ');
  return names.length > 4 ? `${shown} and ${names.length - 4} more tables` : shown;
}

/** PostgreSQL skips a schema that the role may not use, and the tables in it then seem not to exist. */
export async function requireReadGrants(client: pg.ClientBase, name: string): Promise<void> {
  const grants = await readGrants(client, name, ['SELECT']);
  if (!grants) return;
  const { role, schema, hasUsage } = grants;
  // Only an indexer reads the webhooks' queue.
  const tables = grants.lacking.filter((table) => !table.startsWith('webhook_'));
  const missing = [
    !hasUsage && { what: `USAGE on schema ${schema}`, fix: `GRANT USAGE ON SCHEMA ${schema} TO ${role};` },
    tables.length > 0 && {
      what: `SELECT on ${listOfTables(tables)}`,
      fix: `GRANT SELECT ON ALL TABLES IN SCHEMA ${schema} TO ${role};`,
    },
  ].filter((grant) => grant !== false);
  if (missing.length === 0) return;
  throw new UserError(
    `The database role ${role} lacks ${missing.map(({ what }) => what).join(', and ')}. ` +
      `As the schema's owner, run: ${missing.map(({ fix }) => fix).join(' ')}`,
  );
}
