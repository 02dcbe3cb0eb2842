// Release 0.1.0 chose its schema by a startup parameter. Where a pooler or the URL's own `options` dropped that,
// its tables went to the role's default schema, ledger and all. They must not be overlooked now.
import { MIGRATIONS } from '../../migrations/all.js';
import { UserError } from '../support/errors.js';
import type { Database } from './database.js';
import { listOfTables } from './grants.js';
import type { Session } from './session.js';
import { identifier, sql } from './sql.js';

/** As a comment on a schema's `migrations` table, this says that the schema was chosen on purpose. */
const SEPARATE = 'separate';

interface StrayTables {
  readonly schema: string;
  readonly tables: string[];
}

async function findStrayTables(session: Session, ours: string): Promise<StrayTables | undefined> {
  const candidates = await session.rows<StrayTables>(sql`
    SELECT nspname AS schema,
           ARRAY(SELECT relname::text FROM pg_class WHERE relnamespace = n.oid AND relkind = 'r'
                 ORDER BY relname NOT IN ('payout_ledger', 'roster', 'blocks', 'logs'), relname) AS tables
    FROM pg_namespace n JOIN pg_class m ON m.relnamespace = n.oid AND m.relname = 'migrations'
    WHERE nspname IN ('public', current_user) AND nspname <> ${ours}
      AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(m.oid, 'SELECT')
      AND obj_description(m.oid, 'pg_class') IS DISTINCT FROM ${SEPARATE}
      AND EXISTS (SELECT FROM pg_class WHERE relnamespace = n.oid AND relname = 'payout_attempts')`);
  for (const found of candidates) {
    const isOurs = sql`SELECT FROM ${identifier(found.schema)}.migrations m WHERE to_jsonb(m)->>'name' = ${MIGRATIONS[0]?.name}`;
    if (await session.first(isOurs)) return found;
  }
  return undefined;
}

function describe({ schema, tables }: StrayTables, ours: string, danger: string): string {
  return (
    `Schema "${schema}" has loomdex's tables (${listOfTables(tables)}), which an earlier release may have put ` +
    `there instead of in "${ours}". ${danger} To go on with those tables, set DATABASE_SCHEMA=${schema}. ` +
    `If they are a separate index, run: COMMENT ON TABLE "${schema}".migrations IS '${SEPARATE}';`
  );
}

/** Gives a warning if there are such tables, and refuses to start afresh in the schema that was left empty. */
export function checkForStrayTables(database: Database): Promise<string | undefined> {
  const ours = database.options.schema;
  return database.read(async (session) => {
    const stray = await findStrayTables(session, ours);
    if (!stray) return undefined;
    const wasLeftEmpty = await session.first(sql`
      SELECT FROM pg_namespace WHERE nspname = ${ours} AND to_regclass('migrations') IS NULL`);
    if (!wasLeftEmpty) return describe(stray, ours, 'They are not being used.');
    throw new UserError(
      describe(stray, ours, `"${ours}" is empty, so its ledger would let paid days be paid again.`),
    );
  });
}

/** Refuses while such tables record a payment that this schema's ledger does not. */
export function refuseStrayPayments(database: Database): Promise<void> {
  const ours = database.options.schema;
  return database.read(async (session) => {
    const stray = await findStrayTables(session, ours);
    if (!stray) return;
    const hasLedger = await session.first(sql`SELECT WHERE to_regclass('payout_ledger') IS NOT NULL`);
    const unknown = await session.run(sql`
      SELECT FROM ${identifier(stray.schema)}.payout_ledger WHERE status <> 'FAILED'
      ${hasLedger ? sql`AND transaction_hash NOT IN (SELECT transaction_hash FROM payout_ledger)` : sql``}`);
    if (unknown === 0) return;
    const danger = `Their ledger has payments that this one lacks (${unknown}), so nothing is sent until \`loomdex payouts import\` has recorded them here.`;
    throw new UserError(describe(stray, ours, danger));
  });
}
