import type { GraphQLResolveInfo } from 'graphql';
import type { Session } from '../../postgres/session.js';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import { UserError } from '../../support/errors.js';
import { MOST_FIRST } from '../query/parse-query.js';

/**
 * Takes an operation through the whole of its root list, a page each time that it is run. The list is a cursor of
 * PostgreSQL's, so any order is sorted once, and memory holds one page.
 */
export class Pager {
  /** The list's name in the response, once the operation has come to it. */
  list: string | undefined;
  hasMore = false;

  async next<Row>(session: Session, { path }: GraphQLResolveInfo, whole: Sql): Promise<Row[]> {
    if (this.list === undefined) {
      this.list = String(path.key);
      await session.run(sql`DECLARE whole_list NO SCROLL CURSOR FOR ${whole}`);
    } else if (this.list !== path.key) {
      throw new UserError(
        `Only one list can be read to its end, and this has \`${this.list}\` and \`${path.key}\`: keep one.`,
      );
    }
    const rows = await session.rows<Row>(sql`FETCH ${raw(MOST_FIRST)} FROM whole_list`);
    this.hasMore = rows.length === MOST_FIRST;
    return rows;
  }
}
